#include "cad/stl/self_intersection.hpp"

#include <algorithm>

#include "core/box_index.hpp"

namespace barywave {

std::optional<Vec3> self_intersection(const Shell& shell, double tolerance) {
  std::vector<Box> boxes;
  std::vector<Vec3> normals;
  for (int t = 0; t < shell.triangle_count(); ++t) {
    const auto corners = shell.corners(t);
    boxes.push_back(Box(corners[0]).extend(corners[1]).extend(corners[2]));
    normals.push_back(shell.area_vector(t).normalized());
  }
  const BoxIndex index(boxes);
  for (int side = 0; side < shell.side_count(); ++side) {
    if (shell.twins[side] < side) continue;
    const Vec3& start = shell.points[shell.from(side)];
    const Vec3& end = shell.points[shell.to(side)];
    for (const int t : index.near(Box(start).extend(end), 0)) {
      const auto corners = shell.corners(t);
      const double start_height = normals[t].dot(start - corners[0]);
      const double end_height = normals[t].dot(end - corners[0]);
      if (std::min(start_height, end_height) > -tolerance || std::max(start_height, end_height) < tolerance)
        continue;
      const Vec3 point = start + (end - start) * (start_height / (start_height - end_height));
      // The border counts, since in symmetric parts edges pass exactly through edges.
      const auto is_inside_of = [&](int k) {
        return normals[t].dot(shell.along(3 * t + k).normalized().cross(point - corners[k])) >
               -1e-6 * tolerance;
      };
      if (is_inside_of(0) && is_inside_of(1) && is_inside_of(2)) return point;
    }
  }
  return std::nullopt;
}

}  // namespace barywave
