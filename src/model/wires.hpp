// The geometry of the thin wires of a case: their axes, their feed gaps and the cell size that they need.
// All lengths are in metres.
#pragma once

#include <algorithm>

#include "barywave/model/case.hpp"
#include "core/vectors.hpp"

namespace barywave {

/// A straight line segment.
struct Segment {
  Vec3 from;
  Vec3 to;

  /// Whether a point lies on the segment, to within round-off.
  bool holds(const Vec3& point) const {
    constexpr double tolerance = 1e-5;  // relative to the segment's length
    const Vec3 along = to - from;
    const double fraction = (point - from).dot(along) / along.squaredNorm();
    const bool between_ends = std::abs(fraction - 0.5) < 0.5 + tolerance;
    const double distance_from_line = (from + fraction * along - point).norm();
    return between_ends && distance_from_line < tolerance * along.norm();
  }
};

/// The centre line of a wire.
inline Segment axis_of(const Wire& wire) { return {to_vec(wire.from), to_vec(wire.to)}; }

/// The part of a wire's axis that its feed gap occupies.
inline Segment gap_of(const Wire& wire) {
  const Vec3 from = to_vec(wire.from);
  const Vec3 along = (to_vec(wire.to) - from).normalized();
  return {from + wire.gap_from * along, from + wire.gap_to * along};
}

/// The ends of a wire and of its gap, in order along the wire. Points that coincide are listed once.
inline std::vector<Vec3> joints_of(const Wire& wire) {
  const Segment axis = axis_of(wire);
  const Segment gap = gap_of(wire);
  const double coincidence_tolerance = 1e-6 * (axis.to - axis.from).norm();
  std::vector<Vec3> joints = {axis.from};
  for (const Vec3& joint : {gap.from, gap.to, axis.to}) {
    if ((joint - joints.back()).norm() > coincidence_tolerance) joints.push_back(joint);
  }
  return joints;
}

/// The wire whose gap has this name, or null if there is none.
inline const Wire* wire_with_gap(const std::vector<Wire>& wires, const GroupName& name) {
  const auto found = std::ranges::find(wires, name, &Wire::gap);
  return found == wires.end() || name.empty() ? nullptr : &*found;
}

/// The cell size to use at the ends and the gap of a wire. It resolves the wire's length and its gap, but
/// stays well above the radius, since the thin-wire model needs a wire that is thinner than its cells.
inline double cell_size_at(const Wire& wire) {
  constexpr double cells_per_wire_length = 32;
  constexpr double min_size_in_radii = 4;
  double size = (to_vec(wire.to) - to_vec(wire.from)).norm() / cells_per_wire_length;
  if (!wire.gap.empty()) size = std::min(size, wire.gap_to - wire.gap_from);
  return std::max(size, min_size_in_radii * wire.radius);
}

}  // namespace barywave
