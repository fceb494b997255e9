// A surface of triangles, in which each side of a triangle knows the side that it is joined to.
#pragma once

#include <vector>

#include "core/vectors.hpp"

namespace barywave {

/// Side 3 t + k runs from corner k of the triangle t to its next corner. In a finished shell, every side has
/// a twin that runs the other way, and the corners run anticlockwise as seen from outside it.
struct Shell {
  std::vector<Vec3> points;
  std::vector<std::array<int, 3>> triangles;
  std::vector<int> twins;  ///< by side

  static int next(int side) { return side - side % 3 + (side + 1) % 3; }
  static int previous(int side) { return side - side % 3 + (side + 2) % 3; }

  int triangle_count() const { return static_cast<int>(triangles.size()); }
  int side_count() const { return 3 * triangle_count(); }
  int from(int side) const { return triangles[side / 3][side % 3]; }
  int to(int side) const { return from(next(side)); }
  Vec3 along(int side) const { return points[to(side)] - points[from(side)]; }

  std::array<Vec3, 3> corners(int t) const {
    return {points[triangles[t][0]], points[triangles[t][1]], points[triangles[t][2]]};
  }
  Vec3 centre(int t) const {
    return (points[triangles[t][0]] + points[triangles[t][1]] + points[triangles[t][2]]) / 3;
  }
  /// The normal, with the triangle's area as its length.
  Vec3 area_vector(int t) const { return along(3 * t).cross(along(3 * t + 1)) / 2; }
  double longest_side(int t) const {
    return std::max({along(3 * t).norm(), along(3 * t + 1).norm(), along(3 * t + 2).norm()});
  }

  /// Reverses a triangle. Its side 1 stays on the same edge, and the other two change places.
  void turn_over(int t) {
    std::swap(triangles[t][1], triangles[t][2]);
    std::swap(twins[3 * t], twins[3 * t + 2]);
    for (const int side : {3 * t, 3 * t + 2}) {
      if (twins[side] >= 0) twins[twins[side]] = side;
    }
  }

  void turn_inside_out() {
    for (int t = 0; t < triangle_count(); ++t) turn_over(t);
  }

  /// Negative if the triangles face inwards.
  double volume() const {
    double sum = 0;
    for (int t = 0; t < triangle_count(); ++t) sum += area_vector(t).dot(centre(t) - points.front()) / 3;
    return sum;
  }

  double area() const {
    double sum = 0;
    for (int t = 0; t < triangle_count(); ++t) sum += area_vector(t).norm();
    return sum;
  }

  Box box() const {
    Box result;
    for (const Vec3& point : points) result.extend(point);
    return result;
  }
};

inline double angle_between_vectors(const Vec3& a, const Vec3& b) {
  return std::atan2(a.cross(b).norm(), a.dot(b));
}

}  // namespace barywave
