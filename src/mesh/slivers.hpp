#pragma once

#include "mesh/elements.hpp"

namespace barywave {

/// Moves inner nodes of a mesh of tetrahedra so as to thicken its thinnest cells, which set the time step.
/// Nodes of facets stay, so every wall and interface must have its facets. Other meshes are left as they are.
void thicken_slivers(Elements& elements);

}  // namespace barywave
