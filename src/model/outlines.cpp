#include "model/outlines.hpp"

#include <algorithm>

#include "core/distance.hpp"

namespace barywave {
namespace {

/// Directions that differ by less than this many radians are the same, but for rounding.
constexpr double straight_on_tolerance = 1e-9;
/// Sides meet if they are nearer than this fraction of the polygon's size.
constexpr double sides_meet_tolerance = 1e-9;

bool goes_straight_on(const Vec3& before, const Vec3& corner, const Vec3& after) {
  return ((corner - before).normalized() - (after - corner).normalized()).norm() < straight_on_tolerance;
}

/// Leaves out repeated points, and those in the middle of a side, which would split a face in two.
Polyline corners_of_polygon(Polyline points) {
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() > 1 && points.front() == points.back()) points.pop_back();
  Polyline corners;
  const std::size_t count = points.size();
  for (std::size_t k = 0; k < count; ++k) {
    if (!goes_straight_on(points[(k + count - 1) % count], points[k], points[(k + 1) % count]))
      corners.push_back(points[k]);
  }
  return corners;
}

Polyline points_of_shape(const CaseShape& shape) {
  Polyline points;
  points.reserve(shape.points.size());
  for (const Triple& point : shape.points) points.push_back(to_vec(point));
  return points;
}

/// The polygon with each side moved inwards by a distance.
Polyline inset_polygon(const Polyline& polygon, const Vec3& normal, double distance) {
  const std::size_t count = polygon.size();
  double twice_area = 0;
  for (std::size_t k = 2; k < count; ++k)
    twice_area += normal.dot((polygon[k - 1] - polygon[0]).cross(polygon[k] - polygon[0]));
  const double to_the_left = twice_area > 0 ? distance : -distance;
  const auto left_of_side = [&](std::size_t k) -> Vec3 {
    return normal.cross(polygon[(k + 1) % count] - polygon[k]).normalized();
  };
  Polyline inset = polygon;
  for (std::size_t k = 0; k < count; ++k) {
    const Vec3 before = left_of_side((k + count - 1) % count);
    const Vec3 after = left_of_side(k);
    inset[k] += (before + after) * to_the_left / (1 + before.dot(after));
  }
  return inset;
}

}  // namespace

std::array<Vec3, 2> nearest_points(const std::array<Vec3, 2>& one, const std::array<Vec3, 2>& other) {
  // The search starts where the two whole lines are nearest, which for parallel ones is anywhere.
  const Vec3 along = one[1] - one[0];
  const Vec3 other_along = other[1] - other[0];
  const Vec3 across = along.cross(other_along);
  const double fraction =
      across.isZero(0) ? 0 : (other[0] - one[0]).cross(other_along).dot(across) / across.squaredNorm();
  const Vec3 on_other =
      nearest_on_segment(one[0] + std::clamp(fraction, 0.0, 1.0) * along, other[0], other[1]);
  return {nearest_on_segment(on_other, one[0], one[1]), on_other};
}

Polyline path_of(const CaseShape& shape) {
  const Polyline points = points_of_shape(shape);
  Polyline path;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const bool is_end = k == 0 || k + 1 == points.size();
    if (is_end || !goes_straight_on(points[k - 1], points[k], points[k + 1])) path.push_back(points[k]);
  }
  return path;
}

bool crosses_itself(const Polyline& polygon) {
  Box bounds;
  for (const Vec3& corner : polygon) bounds.extend(corner);
  const double tolerance = sides_meet_tolerance * bounds.diagonal().norm();
  const std::size_t count = polygon.size();
  const auto side = [&](std::size_t k) { return std::array{polygon[k], polygon[(k + 1) % count]}; };
  for (std::size_t k = 0; k < count; ++k) {
    const bool folds_back =
        distance_to_segment(polygon[(k + 2) % count], side(k)[0], side(k)[1]) <= tolerance;
    if (folds_back) return true;
    for (std::size_t other = k + 2; other < (k == 0 ? count - 1 : count); ++other) {
      const std::array<Vec3, 2> nearest = nearest_points(side(k), side(other));
      if ((nearest[0] - nearest[1]).norm() <= tolerance) return true;
    }
  }
  return false;
}

Polyline trace_outline(const Polyline& path, const Vec3& normal, double width) {
  Polyline outline(2 * path.size());
  const auto left_of_segment = [&](std::size_t k) -> Vec3 {
    return normal.cross(path[k + 1] - path[k]).normalized();
  };
  for (std::size_t k = 0; k < path.size(); ++k) {
    const Vec3 before = left_of_segment(k == 0 ? 0 : k - 1);
    const Vec3 after = left_of_segment(std::min(k, path.size() - 2));
    const Vec3 offset = (before + after) * width / (2 * (1 + before.dot(after)));
    outline[k] = path[k] - offset;
    outline[outline.size() - 1 - k] = path[k] + offset;
  }
  return outline;
}

Polyline profile_of(const CaseShape& shape) {
  if (shape.type == ShapeType::cone) {
    const double length = (to_vec(shape.to) - to_vec(shape.from)).norm();
    return corners_of_polygon(
        {{0, 0, 0}, {length, 0, 0}, {length, shape.end_radius, 0}, {0, shape.radius, 0}});
  }
  Polyline points;
  points.reserve(shape.profile.size());
  for (const auto& [distance, radius] : shape.profile) points.emplace_back(distance, radius, 0);
  return corners_of_polygon(points);
}

std::vector<Polyline> slanted_outlines(const CaseShape& shape) {
  const Vec3 normal = to_vec(shape.normal).normalized();
  const auto outline = [&](double inset, double height) {
    Polyline corners = shape.type == ShapeType::trace
                           ? trace_outline(path_of(shape), normal, shape.width - 2 * inset)
                           : inset_polygon(corners_of_polygon(points_of_shape(shape)), normal, inset);
    for (Vec3& corner : corners) corner += height * normal;
    return corners;
  };
  if (shape.bevel > 0)
    return {outline(shape.bevel, 0), outline(0, shape.thickness / 2), outline(shape.bevel, shape.thickness)};
  return {outline(0, 0), outline(shape.thickness * std::tan(shape.etch_angle * pi / 180), shape.thickness)};
}

}  // namespace barywave
