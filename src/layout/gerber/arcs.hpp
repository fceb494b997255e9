// Circular arcs as Gerber and drill files give them: by their ends and their centre, all of them rounded.
#pragma once

#include "layout/polygons/polygon.hpp"

namespace barywave::gerber {

struct Arc {
  Vec2 from;
  Vec2 to;
  Vec2 centre;
  double sweep = 0;  ///< in radians; negative if clockwise

  double radius() const { return ((from - centre).norm() + (to - centre).norm()) / 2; }
  double start_angle() const { return std::atan2(from.y() - centre.y(), from.x() - centre.x()); }
  /// By how much the two ends differ in their distance from the centre.
  double deviation() const { return std::abs((from - centre).norm() - (to - centre).norm()); }
};

/// A full circle if the ends coincide.
Arc arc_around(const Vec2& centre, const Vec2& from, const Vec2& to, bool clockwise);

/// The arc of Gerber's single-quadrant mode, in which the `offset` from the start to the centre has no signs.
Arc single_quadrant_arc(const Vec2& offset, const Vec2& from, const Vec2& to, bool clockwise);

/// Points from exactly one end to exactly the other. Throws an InputError if the centre does not fit the
/// ends.
std::vector<Vec2> points_of(const Arc& arc);

}  // namespace barywave::gerber
