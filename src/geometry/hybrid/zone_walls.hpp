// Joins the layers of a board to the tetrahedra of its zones, conformingly. The layers are meshed first, and
// the tetrahedra must take the walls between the two as they are.
#pragma once

#include "geometry/shapes/solid_fragments.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// A mesh of layers whose faces towards the zones are triangles.
struct LayersWithWalls {
  Elements elements;
  std::vector<std::array<Node, 3>> wall_triangles;
};

/// Divides each cell at a wall into pyramids and tetrahedra about its centre. The zones are in the mesh's
/// unit.
LayersWithWalls triangulate_zone_walls(const Elements& layers, const std::vector<Box>& zones);

/// Meshes the open model's surfaces, and gives those in the walls the layers' triangles. Returns false if the
/// two do not fit.
bool mesh_surfaces_with_walls(const LayersWithWalls& layers, const SolidFragments& fragments);

/// Returns nothing if Gmsh has changed a wall.
std::optional<Elements> join_at_walls(LayersWithWalls layers, const Elements& tetrahedra);

}  // namespace barywave
