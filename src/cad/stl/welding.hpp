// Joins loose triangles at their common corners, and mends the flaws that rounding and exporters leave.
#pragma once

#include "cad/stl/shell.hpp"

namespace barywave {

struct WeldedTriangles {
  Shell surface;    ///< without twins
  int dropped = 0;  ///< the number of triangles that had no area, or were repeated
  /// The sides on edges with an odd number of triangles. There are none if the surface is closed.
  std::vector<int> open_sides{};
};

/// Equal corners become one point. Where that leaves the surface open, corners within about `tolerance` are
/// joined too, and sides are split at the corners that lie on them.
WeldedTriangles weld_triangles(const std::vector<std::array<Vec3, 3>>& triangles, double tolerance);

/// For each edge, the sides that lie on it.
std::vector<std::vector<int>> sides_by_edge(const Shell& surface);

}  // namespace barywave
