// The elementary figures of which layouts are drawn, as polygons. The corners of a curve lie on the true
// curve, so that it can be recovered. Angles are in radians, anticlockwise from x.
#pragma once

#include "layout/polygons/polygon.hpp"

namespace barywave {

/// The points of an arc, with both its ends. A negative `sweep` runs clockwise.
std::vector<Vec2> arc_points(const Vec2& centre, double radius, double start_angle, double sweep);

Polygon circle(const Vec2& centre, double radius);
Polygon rectangle(const Box2& box);

/// The track of a round pen along a straight line. The ends may coincide.
Polygon capsule(const Vec2& from, const Vec2& to, double width);

/// The track of a round pen along an arc, of up to a full circle.
Polygons arc_stroke(const Vec2& centre, double radius, double start_angle, double sweep, double width);

/// Keeps the orientation that `Polygon` prescribes, even if the transformation mirrors.
Polygon transformed(Polygon polygon, const Eigen::Affine2d& transformation);

}  // namespace barywave
