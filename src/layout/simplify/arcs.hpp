// Recovers circles and arcs from the many short segments by which files and Boolean operations give them.
#pragma once

#include <functional>
#include <optional>

#include "layout/simplify/ring.hpp"

namespace barywave {

struct Circle {
  Vec2 centre;
  double radius = 0;
};

/// The circle that a whole ring follows, if there is one.
std::optional<Circle> circle_of(const Ring& ring, const SimplifyLimits& limits);

/// Is asked about the vertices `first` to `last` of a ring, which follow the circle. `last` may lie beyond
/// the ring's end.
using ArcFilter = std::function<bool(int first, int last, const Circle& circle)>;

/// Replaces each run of vertices that follows a circle, and that the filter accepts, by arcs of at most a
/// right angle.
void recover_arcs(Ring& ring, const SimplifyLimits& limits, const ArcFilter& accepts);

}  // namespace barywave
