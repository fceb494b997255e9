// Improves the slivers (nearly flat cells) of a tetrahedral mesh, which set the stable time step (the CFL
// limit).
#pragma once

#include "mesh/elements.hpp"

namespace barywave {

/// The sum of 1 / height^2 over the four heights, in 1/m^2. The frequency of the cell's fastest mode grows
/// with it. It is infinite for a cell that is flat or inside out.
double stiffness_of_tetrahedron(const Table<Node, Vec3>& points, const std::array<Node, 4>& nodes);

/// Moves interior nodes so that the thinnest tetrahedra become thicker. The nodes of facets stay fixed, so
/// every wall and material interface must be covered by facets. A mesh with any other shape of cell is left
/// unchanged.
void thicken_slivers(Elements& elements);

}  // namespace barywave
