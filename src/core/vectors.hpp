#pragma once

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <array>

#include "core/constants.hpp"

namespace barywave {

using Vec3 = Eigen::Vector3d;
using Mat3 = Eigen::Matrix3d;
using Box = Eigen::AlignedBox3d;

/// The points with normal . x = start.
struct Plane {
  Vec3 normal;
  double start = 0;

  bool same_as(const Plane& other, double slack) const {
    return normal.dot(other.normal) > 1 - 1e-10 && std::abs(start - other.start) < slack;
  }
};

inline Vec3 to_vec(const std::array<double, 3>& v) { return {v[0], v[1], v[2]}; }
inline std::array<double, 3> to_array(const Vec3& v) { return {v.x(), v.y(), v.z()}; }

/// Breaks ties between things placed symmetrically: no drawn plane or line is likely to be normal to it.
inline Vec3 generic_direction() { return {0.5377, 0.8143, 0.2186}; }

}  // namespace barywave
