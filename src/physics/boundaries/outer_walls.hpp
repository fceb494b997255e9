// Finds the flat outer walls on which absorbing layers are extruded. The PML and the graded absorber share
// these functions.
#pragma once

#include <set>

#include "hodge/domain.hpp"
#include "mesh/extrude.hpp"
#include "model/key_location.hpp"

namespace barywave {

/// A set of outer faces of the mesh that is being extruded.
using OuterFaces = std::vector<Extruder::Side>;

/// What is needed to extrude absorbing layers from a mesh.
struct AbsorberInput {
  const std::vector<Boundary>& boundaries;  ///< all of the case's, in its order
  const std::vector<Medium>& media;
  Table<Cell, int> medium_of;     ///< for each cell, its index in `media`
  std::set<int> ending_surfaces;  ///< see `surfaces_ending_at_absorbers`
  const KeyLocator& locate;
};

/// The outer faces that a boundary has at this stage of the extrusion, each listed once. `mesh` is the one
/// that the extruder started from. `where` starts the message of an InputError.
OuterFaces outer_faces_of(const Boundary& boundary, const Mesh& mesh, const Extruder& extruder,
                          const std::string& where);

/// Those of `faces` that lie in the plane of the first one. Throws an InputError if any face is neither
/// parallel nor perpendicular to that plane.
OuterFaces first_flat_wall(const OuterFaces& faces, const LengthUnit& unit, const std::string& where);

/// The depth, in metres, of the cells that touch a wall, averaged over its area.
double mean_cell_depth(const OuterFaces& wall);

/// The numbers of the surfaces that do not continue through an absorber: those of ports and lumped parts.
std::set<int> surfaces_ending_at_absorbers(const std::vector<Port>& ports, const std::vector<Lumped>& parts,
                                           const std::vector<Wire>& wires, const Mesh& mesh);

/// The distinct planes of the faces of all open boundaries, with outward normals.
std::vector<Plane> open_wall_planes(const std::vector<Boundary>& boundaries, const Mesh& mesh);

}  // namespace barywave
