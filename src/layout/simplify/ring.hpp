// A contour of a cut-out while it is being simplified.
#pragma once

#include "layout/polygons/polygon.hpp"

namespace barywave {

struct RingVertex {
  Vec2 point;
  double size = 0;        ///< that of the cells which the gaps around it need
  double sweep = 0;       ///< the angle by which the edge to the next vertex turns, if that is an arc
  bool is_fixed = false;  ///< it ends an arc, or lies in a cut side of the region
};

struct Ring {
  int layer = 0;  ///< -1 for the outline of the board
  int island = 0;
  std::vector<RingVertex> vertices;

  int count() const { return static_cast<int>(vertices.size()); }
  /// The index may lie beyond either end.
  const RingVertex& at(int k) const { return vertices[(k % count() + count()) % count()]; }
};

/// How far simplifying may move an edge.
struct SimplifyLimits {
  double tolerance = 0;  ///< in metres
  double scale = 1;      ///< multiplies every limit

  /// The tolerance, but at most this fraction of the local cell size.
  double allowed(double fraction, double size) const { return scale * std::min(tolerance, fraction * size); }
};

/// The centre of the arc between two points that turns by `sweep`.
inline Vec2 centre_of_arc(const Vec2& from, const Vec2& to, double sweep) {
  return (from + to) / 2 + left_of(to - from) / (2 * std::tan(sweep / 2));
}

}  // namespace barywave
