// Applies a case's materials and boundaries to a mesh. The result is the domain from which every engine is
// set up.
#pragma once

#include "barywave/model/case.hpp"
#include "hodge/domain.hpp"
#include "physics/boundaries/pml.hpp"
#include "physics/singular_edges/edge_correction.hpp"

namespace barywave {

struct AssignedModel {
  /// The domain as ports, probes and sharp edges see it: sheets that conduct well are perfect metal.
  Domain domain;
  /// The domain for time stepping, if there are such sheets. It has the same cells as `domain`, and its edges
  /// and faces have the same numbers there. The further ones of `domain` are the second sides of the sheets.
  std::optional<Domain> lossy;
  int own_cells = 0;  ///< the number of cells before absorbing layers were added
  /// The faces of ports and lumped parts. A current flows on them, so their rims are not sharp edges of a
  /// wall.
  Table<Face, bool> port_faces;
  std::vector<Edge> port_corners;     ///< the metal edges between the faces of two wave ports
  std::vector<std::string> roles;     ///< a line for each region and surface, which says what it became
  std::vector<std::string> notes;     ///< what was assumed where the case says nothing
  std::vector<std::string> warnings;  ///< approximations that may spoil the results

  /// Adds the outcome of the correction of sharp edges to `roles` and `notes`.
  void record_correction(const EdgeCorrection& done);

  /// Selects the faces at whose sharp edges the field is not corrected: those of ports, or all of them if the
  /// case turns the correction off. The filter refers to this object, and must not outlive it.
  FaceFilter uncorrected_faces(bool edge_correction) const {
    return [this, edge_correction](Face face) { return !edge_correction || port_faces[face]; };
  }
};

/// Gives a mesh the case's materials and boundaries, adds absorbing layers, and cuts it along inner walls.
/// Unlisted outer faces become perfect conductors. A wave port's face is a magnetic wall, on which the port
/// later impresses its current. `last_cell` is given only for the Yee grid.
AssignedModel assign(const Case& description, Mesh mesh, const LastCell& last_cell = {});

}  // namespace barywave
