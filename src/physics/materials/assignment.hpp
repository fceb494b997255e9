#pragma once

#include "barywave/model/case.hpp"
#include "hodge/domain.hpp"
#include "physics/boundaries/pml.hpp"
#include "physics/singular_edges/edge_correction.hpp"

namespace barywave {

struct AssignedModel {
  /// Here the sheets that conduct well are metal, as ports, probes and sharp edges see them.
  Domain domain;
  /// Where there are such sheets: the domain as it is stepped. It has the same cells. Its edges and faces are
  /// the first of `domain`'s, whose others are the second sides of those sheets.
  std::optional<Domain> lossy;
  int own_cells = 0;  ///< without those of absorbers
  /// A port's current flows on its faces, which so are no walls for the fields at their rim.
  Table<Face, bool> port_faces;
  std::vector<std::string> roles;  ///< a line for each region and surface: what it became
  std::vector<std::string> notes;  ///< what the case left unsaid, and what was assumed

  void record_correction(const EdgeCorrection& done);

  /// Those at whose edges nothing is corrected. It refers to this object.
  FaceFilter uncorrected_faces(const Case& description) const {
    return [this, all = !description.solver.edge_correction](Face face) { return all || port_faces[face]; };
  }
};

/// Gives a mesh the case's materials and walls. A port's face is a magnetic wall but for the port's own
/// current.
AssignedModel assign(const Case& description, Mesh mesh, const LastCell& last_cell = {});

}  // namespace barywave
