// Uniform refinement of a mesh, which halves every edge. Convergence studies use it.
#pragma once

#include <functional>

#include "mesh/elements.hpp"

namespace barywave {

/// A point of one of the original cells, in the reference coordinates that Gmsh gives its shape.
struct ReferencePoint {
  Cell cell;
  Vec3 at;
};

/// Maps reference points to positions in space, through the shape functions of the original cells. With
/// curved (high-order) cells, this puts the new nodes on the model's curved surfaces.
using Placement = std::function<std::vector<Vec3>(const std::vector<ReferencePoint>&)>;

/// Subdivides every cell by halving its edges, `levels` times. Without a `placement`, edges stay straight.
/// Throws an InputError for general polyhedra.
Elements refined(Elements elements, int levels, const Placement& placement = {});

}  // namespace barywave
