#include "core/distance.hpp"

#include <algorithm>

namespace barywave {

Vec3 nearest_on_segment(const Vec3& point, const Vec3& start, const Vec3& end) {
  if (start == end) return start;
  const Vec3 along = end - start;
  const double fraction = std::clamp(along.dot(point - start) / along.squaredNorm(), 0.0, 1.0);
  return start + fraction * along;
}

double distance_to_segment(const Vec3& point, const Vec3& start, const Vec3& end) {
  return (nearest_on_segment(point, start, end) - point).norm();
}

// The nearest point is the projection onto the triangle's plane if that lies inside all three sides.
// Otherwise it is on one of the sides.
Vec3 nearest_on_triangle(const Vec3& point, const std::array<Vec3, 3>& corners) {
  const Vec3 normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
  Vec3 nearest = corners[0];
  bool projects_inside = true;
  for (int k = 0; k < 3; ++k) {
    const Vec3& start = corners[k];
    const Vec3& end = corners[(k + 1) % 3];
    projects_inside = projects_inside && (end - start).cross(point - start).dot(normal) >= 0;
    const Vec3 on_side = nearest_on_segment(point, start, end);
    if ((on_side - point).squaredNorm() < (nearest - point).squaredNorm()) nearest = on_side;
  }
  if (!projects_inside) return nearest;
  return point - normal * normal.dot(point - corners[0]) / normal.squaredNorm();
}

}  // namespace barywave
