#include "cad/stl/smooth_surface.hpp"

#include <algorithm>
#include <functional>

#include "core/distance.hpp"

namespace barywave {
namespace {

/// Edges stay between these fractions of the square root of the shell's area.
constexpr double shortest_facet = 0.004;
constexpr double longest_facet = 0.1;

/// Looks at the items in ever larger boxes around a point, until `distance_to` has found one inside the box.
void search_outwards(const BoxIndex& index, const Vec3& point, double reach,
                     const std::function<double(int)>& distance_to) {
  for (const double fraction : {1.0 / 64, 1.0 / 16, 0.25, 1.0}) {
    double least = infinity;
    for (const int item : index.near(Box(point), fraction * reach))
      least = std::min(least, distance_to(item));
    if (least <= fraction * reach) return;
  }
}

}  // namespace

SmoothSurface::SmoothSurface(const Shell& shell, double sharp_angle, double facet_angle, int most_facets)
    : shell_(shell) {
  // The sum of the two curvatures, integrated over a triangle, is half that of its edges' lengths times
  // turns.
  std::vector<double> bending(shell.triangles.size());
  std::vector<bool> is_sharp(shell.side_count());
  std::vector<Box> edge_boxes;
  for (int side = 0; side < shell.side_count(); ++side) {
    const double turn =
        angle_between_vectors(shell.area_vector(side / 3), shell.area_vector(shell.twins[side] / 3));
    is_sharp[side] = turn > sharp_angle;
    if (!is_sharp[side]) bending[side / 3] += turn * shell.along(side).norm() / 2;
    if (!is_sharp[side] || shell.twins[side] < side) continue;
    sharp_sides_.push_back(side);
    edge_boxes.push_back(Box(shell.points[shell.from(side)]).extend(shell.points[shell.to(side)]));
  }
  edge_index_ = BoxIndex(edge_boxes);

  const double scale = std::sqrt(shell.area());
  std::vector<Box> boxes;
  double facet_count = 0;
  for (int t = 0; t < shell.triangle_count(); ++t) {
    const auto corners = shell.corners(t);
    boxes.push_back(Box(corners[0]).extend(corners[1]).extend(corners[2]));
    double area = shell.area_vector(t).norm();
    double total_bending = bending[t];
    for (int side = 3 * t; side < 3 * t + 3; ++side) {
      if (is_sharp[side]) continue;
      area += shell.area_vector(shell.twins[side] / 3).norm();
      total_bending += bending[shell.twins[side] / 3];
    }
    const double size = total_bending > 0 ? facet_angle * area / total_bending : infinity;
    sizes_.push_back(std::clamp(size, shortest_facet * scale, longest_facet * scale));
    facet_count += shell.area_vector(t).norm() / (std::sqrt(3.0) / 4 * square(sizes_.back()));
  }
  triangle_index_ = BoxIndex(boxes);
  for (double& size : sizes_) size *= std::max(1.0, std::sqrt(facet_count / most_facets));
}

SmoothSurface::Foot SmoothSurface::nearest(const Vec3& point, const Vec3& normal, double reach) const {
  Foot best{point, reach};
  double least = infinity;
  search_outwards(triangle_index_, point, reach, [&](int t) {
    if (shell_.area_vector(t).dot(normal) <= 0) return infinity;
    const Vec3 foot = nearest_on_triangle(point, shell_.corners(t));
    const double distance = (foot - point).norm();
    if (distance < least) best = {foot, sizes_[t]};
    least = std::min(least, distance);
    return distance;
  });
  return best;
}

Vec3 SmoothSurface::nearest_on_edges(const Vec3& point, double reach) const {
  Vec3 best = point;
  double least = infinity;
  search_outwards(edge_index_, point, reach, [&](int k) {
    const int side = sharp_sides_[k];
    const Vec3 foot =
        nearest_on_segment(point, shell_.points[shell_.from(side)], shell_.points[shell_.to(side)]);
    const double distance = (foot - point).norm();
    if (distance < least) best = foot;
    least = std::min(least, distance);
    return distance;
  });
  return best;
}

}  // namespace barywave
