// Polygons with holes, in the plane of a layout. Lengths are in metres, and y runs upwards.
#pragma once

#include <vector>

#include "core/vectors.hpp"

namespace barywave {

using Vec2 = Eigen::Vector2d;
using Box2 = Eigen::AlignedBox2d;

/// The corners of a closed outline. The first is not repeated at the end.
using Contour = std::vector<Vec2>;

/// A connected area. Its outer contour runs anticlockwise and its holes clockwise, so that the area always
/// lies on the left.
struct Polygon {
  Contour outer;
  std::vector<Contour> holes{};
};
using Polygons = std::vector<Polygon>;

inline double cross(const Vec2& a, const Vec2& b) { return a.x() * b.y() - a.y() * b.x(); }
/// The vector turned anticlockwise by a right angle.
inline Vec2 left_of(const Vec2& v) { return {-v.y(), v.x()}; }

/// Positive for an anticlockwise contour.
double signed_area(const Contour& contour);
double area_of(const Polygon& polygon);
double area_of(const Polygons& polygons);

Box2 bounds_of(const Contour& contour);
Box2 bounds_of(const Polygons& polygons);

/// The outer contours and the holes of all the polygons.
std::vector<Contour> contours_of(const Polygons& polygons);

/// A point on the outline may count as inside or as outside.
bool covers(const Polygon& polygon, const Vec2& point);

Vec2 nearest_on_segment(const Vec2& point, const Vec2& start, const Vec2& end);
/// The point itself if the polygon covers it.
Vec2 nearest_in(const Polygon& polygon, const Vec2& point);

}  // namespace barywave
