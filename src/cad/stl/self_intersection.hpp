// Finds a place where a surface of triangles passes through itself.
#pragma once

#include <optional>

#include "cad/stl/shell.hpp"

namespace barywave {

/// A point at which an edge pierces a triangle, and reaches more than `tolerance` beyond it on both sides.
std::optional<Vec3> self_intersection(const Shell& shell, double tolerance);

}  // namespace barywave
