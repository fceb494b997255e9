// Convex polyhedra, such as cells, and where a straight line passes through them.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/constants.hpp"
#include "core/vectors.hpp"

namespace barywave {

/// The part of a line between two distances from a point on it.
struct LineInterval {
  double from = -infinity;
  double to = infinity;

  double length() const { return to - from; }
};

/// The part of a line that lies behind all the planes, if any. `tolerance` moves the planes outwards.
inline std::optional<LineInterval> clip_line(const std::vector<Plane>& planes, const Vec3& point,
                                             const Vec3& direction, double tolerance = 0) {
  constexpr double parallel_cosine = 1e-9;
  LineInterval inside;
  for (const Plane& plane : planes) {
    const double distance = plane.start + tolerance - plane.normal.dot(point);
    const double cosine = plane.normal.dot(direction);
    if (cosine > parallel_cosine) {
      inside.to = std::min(inside.to, distance / cosine);
    } else if (cosine < -parallel_cosine) {
      inside.from = std::max(inside.from, distance / cosine);
    } else if (distance < 0) {
      return std::nullopt;
    }
  }
  if (inside.length() <= 0) return std::nullopt;
  return inside;
}

struct ConvexShape {
  std::vector<Plane> planes;  ///< of its faces, with outward normals
  std::vector<Vec3> corners;
};

inline ConvexShape convex_shape_of(const Box& box) {
  ConvexShape shape;
  for (int axis = 0; axis < 3; ++axis) {
    shape.planes.push_back({Vec3::Unit(axis), box.max()[axis]});
    shape.planes.push_back({-Vec3::Unit(axis), -box.min()[axis]});
  }
  for (int k = 0; k < 8; ++k) shape.corners.push_back(box.corner(static_cast<Box::CornerType>(k)));
  return shape;
}

}  // namespace barywave
