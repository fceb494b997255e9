// Finds the edges of polygons near a place or along a line, and the polygon that covers a point.
#pragma once

#include "core/box_index.hpp"
#include "layout/polygons/polygon.hpp"

namespace barywave {

/// The polygon lies on its left.
struct PolygonEdge {
  Vec2 from;
  Vec2 to;
  int polygon = 0;
  int contour = 0;       ///< 0 for the outer one; the holes follow
  int corner = 0;        ///< the index of `from` in that contour
  double position = 0;   ///< the length of the contour before `from`
  double perimeter = 0;  ///< of the contour

  Vec2 direction() const { return (to - from).normalized(); }
  Vec2 nearest_to(const Vec2& point) const { return nearest_on_segment(point, from, to); }
};

/// A stretch of a line that lies in a polygon, by distances along the line.
struct CoveredSpan {
  double from = 0;
  double to = 0;
  PolygonEdge entry;
  PolygonEdge exit;

  double length() const { return to - from; }
  double distance_to(double at) const { return std::max({from - at, at - to, 0.0}); }
};

const Contour& contour_of(const Polygon& polygon, int contour);

/// The box in the plane z = 0, for a BoxIndex.
Box flat_box(const Box2& box);

class EdgeIndex {
 public:
  /// The polygons must not overlap.
  explicit EdgeIndex(const Polygons& polygons);

  /// In the order of the polygons, their contours and their corners.
  const std::vector<PolygonEdge>& edges() const { return edges_; }

  /// The edges whose bounding boxes are within `distance` of the box along both axes.
  std::vector<const PolygonEdge*> near(const Box2& box, double distance) const;

  /// The index of the polygon that covers the point, or -1.
  int polygon_at(const Vec2& point) const;

  /// The covered stretches of a whole line, in ascending order. `direction` is a unit vector.
  std::vector<CoveredSpan> spans_along(const Vec2& origin, const Vec2& direction) const;

 private:
  std::vector<PolygonEdge> edges_;
  BoxIndex index_;
  Box2 bounds_;
};

}  // namespace barywave
