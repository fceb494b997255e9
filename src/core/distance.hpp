// Nearest points and distances from a point to a line segment or a triangle.
#pragma once

#include <array>

#include "core/vectors.hpp"

namespace barywave {

/// The point of the segment from `start` to `end` that is nearest to `point`. The two ends may coincide.
Vec3 nearest_on_segment(const Vec3& point, const Vec3& start, const Vec3& end);

double distance_to_segment(const Vec3& point, const Vec3& start, const Vec3& end);

/// The point of a triangle, inside it or on its sides, that is nearest to `point`. The triangle's area must
/// not be zero.
Vec3 nearest_on_triangle(const Vec3& point, const std::array<Vec3, 3>& corners);

}  // namespace barywave
