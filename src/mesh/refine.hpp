#pragma once

#include <functional>

#include "mesh/elements.hpp"

namespace barywave {

/// A point of one of the original cells, in the reference coordinates that Gmsh gives its shape.
struct ReferencePoint {
  Cell cell;
  Vec3 at;
};

/// Where such points lie in space, through the original cells' own shape functions.
using Placement = std::function<std::vector<Vec3>(const std::vector<ReferencePoint>&)>;

/// Halves every edge, `levels` times. Without a `placement`, edges stay straight.
Elements refined(Elements elements, int levels, const Placement& placement = {});

}  // namespace barywave
