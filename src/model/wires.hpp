#pragma once

#include <algorithm>

#include "barywave/model/case.hpp"
#include "core/vectors.hpp"

namespace barywave {

struct Segment {
  Vec3 from, to;

  /// Whether a point lies on it, but for rounding.
  bool holds(const Vec3& point) const {
    const double share = (point - from).dot(to - from) / (to - from).squaredNorm();
    return std::abs(share - 0.5) < 0.5 + 1e-5 &&
           (from + share * (to - from) - point).norm() < 1e-5 * (to - from).norm();
  }
};

inline Segment axis_of(const Wire& wire) { return {to_vec(wire.from), to_vec(wire.to)}; }

inline Segment gap_of(const Wire& wire) {
  const Vec3 from = to_vec(wire.from), along = (to_vec(wire.to) - from).normalized();
  return {from + wire.gap_from * along, from + wire.gap_to * along};
}

/// A wire's ends and those of its gap, in order.
inline std::vector<Vec3> joints_of(const Wire& wire) {
  const Segment axis = axis_of(wire), gap = gap_of(wire);
  std::vector<Vec3> joints = {axis.from};
  for (const Vec3& joint : {gap.from, gap.to, axis.to}) {
    if ((joint - joints.back()).norm() > 1e-6 * (axis.to - axis.from).norm()) joints.push_back(joint);
  }
  return joints;
}

/// The wire whose gap has this name; null for none.
inline const Wire* wire_with_gap(const std::vector<Wire>& wires, const GroupName& name) {
  const auto found = std::ranges::find(wires, name, &Wire::gap);
  return found == wires.end() || name.empty() ? nullptr : &*found;
}

/// The cells that suit a wire's ends and gap.
inline double cell_size_at(const Wire& wire) {
  const double size = (to_vec(wire.to) - to_vec(wire.from)).norm() / 32;
  return std::max(wire.gap.empty() ? size : std::min(size, wire.gap_to - wire.gap_from), 4 * wire.radius);
}

}  // namespace barywave
