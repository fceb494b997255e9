// Three-dimensional vectors, matrices, axis-aligned boxes and planes.
#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <array>

#include "core/constants.hpp"

namespace barywave {

using Vec3 = Eigen::Vector3d;
using Mat3 = Eigen::Matrix3d;
using Box = Eigen::AlignedBox3d;

/// The oriented plane of the points x with normal . x = start. `normal` is a unit vector.
struct Plane {
  Vec3 normal;
  double start = 0;

  /// Whether the two planes face the same way and are less than the distance `tolerance` apart.
  bool same_as(const Plane& other, double tolerance) const {
    constexpr double parallel_cosine = 1 - 1e-10;  // Allows for round-off in the normals.
    return normal.dot(other.normal) > parallel_cosine && std::abs(start - other.start) < tolerance;
  }
};

inline Vec3 to_vec(const std::array<double, 3>& v) { return {v[0], v[1], v[2]}; }
inline std::array<double, 3> to_array(const Vec3& v) { return {v.x(), v.y(), v.z()}; }

/// An arbitrary fixed direction, to which no plane or line of a model is likely to be perpendicular. Sorting
/// by the position along it breaks ties between objects that are placed symmetrically.
inline Vec3 generic_direction() { return {0.5377, 0.8143, 0.2186}; }

}  // namespace barywave
