#pragma once

#include "mesh/mesh.hpp"

namespace barywave {

/// Numbers the separate conductors from 0, and gives each node its conductor's number, or -1 off the metal.
/// The two sides of a sheet along which the mesh was cut are one conductor.
Table<Node, int> find_conductors(const Mesh& mesh, const Table<Face, bool>& metal);

Table<Edge, bool> edges_on(const Mesh& mesh, const Table<Face, bool>& faces);

/// The same number for a node and for its copies on the other sides of a cut.
Node original_of(const Mesh& mesh, Node node);

}  // namespace barywave
