// Finds which edges and nodes of a mesh lie on metal, and which of them form each connected conductor.
#pragma once

#include "mesh/mesh.hpp"

namespace barywave {

/// Numbers the separate conductors from 0, and returns for each node the number of its conductor, or -1 if it
/// is not on metal. The two sides of a sheet along which the mesh was cut count as one conductor.
Table<Node, int> find_conductors(const Mesh& mesh, const Table<Face, bool>& metal);

/// Marks the edges of all the marked faces.
Table<Edge, bool> edges_on(const Mesh& mesh, const Table<Face, bool>& faces);

/// The node of which `cut_along` made this one a copy, or the node itself if it is not a copy.
Node original_of(const Mesh& mesh, Node node);

}  // namespace barywave
