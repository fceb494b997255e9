// Improves the slivers (nearly flat cells) of a tetrahedral mesh, which set the stable time step (the CFL
// limit).
#pragma once

#include "mesh/elements.hpp"

namespace barywave {

/// Moves interior nodes so that the thinnest tetrahedra become thicker. The nodes of facets stay fixed, so
/// every wall and material interface must be covered by facets. A mesh with any other shape of cell is left
/// unchanged.
void thicken_slivers(Elements& elements);

}  // namespace barywave
