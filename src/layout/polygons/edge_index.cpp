#include "layout/polygons/edge_index.hpp"

#include <algorithm>

#include "core/ids.hpp"

namespace barywave {

const Contour& contour_of(const Polygon& polygon, int contour) {
  return contour == 0 ? polygon.outer : polygon.holes[contour - 1];
}

Box flat_box(const Box2& box) {
  return {Vec3(box.min().x(), box.min().y(), 0), Vec3(box.max().x(), box.max().y(), 0)};
}

EdgeIndex::EdgeIndex(const Polygons& polygons) : bounds_(bounds_of(polygons)) {
  std::vector<Box> boxes;
  for (int polygon = 0; polygon < count_of(polygons); ++polygon) {
    for (int contour = 0; contour <= count_of(polygons[polygon].holes); ++contour) {
      const Contour& points = contour_of(polygons[polygon], contour);
      const std::size_t first = edges_.size();
      double length = 0;
      for (int k = 0; k < count_of(points); ++k) {
        const Vec2& next = points[(k + 1) % points.size()];
        edges_.push_back({points[k], next, polygon, contour, k, length});
        boxes.push_back(flat_box(Box2(points[k]).extend(next)));
        length += (next - points[k]).norm();
      }
      for (std::size_t k = first; k < edges_.size(); ++k) edges_[k].perimeter = length;
    }
  }
  index_ = BoxIndex(boxes);
}

std::vector<const PolygonEdge*> EdgeIndex::near(const Box2& box, double distance) const {
  std::vector<const PolygonEdge*> found;
  for (const int k : index_.near(flat_box(box), distance)) found.push_back(&edges_[k]);
  return found;
}

// The first edge to the right of a covered point runs upwards.
int EdgeIndex::polygon_at(const Vec2& point) const {
  if (!bounds_.contains(point)) return -1;
  double nearest = infinity;
  int polygon = -1;
  for (const PolygonEdge* edge : near(Box2(point, Vec2(bounds_.max().x(), point.y())), 0)) {
    const Vec2 span = edge->to - edge->from;
    if ((edge->from.y() > point.y()) == (edge->to.y() > point.y())) continue;
    const double x = edge->from.x() + span.x() * (point.y() - edge->from.y()) / span.y();
    if (x < point.x() || x >= nearest) continue;
    nearest = x;
    polygon = span.y() > 0 ? edge->polygon : -1;
  }
  return polygon;
}

std::vector<CoveredSpan> EdgeIndex::spans_along(const Vec2& origin, const Vec2& direction) const {
  std::vector<std::pair<double, const PolygonEdge*>> crossings;
  for (const PolygonEdge& edge : edges_) {
    const double before = cross(direction, edge.from - origin);
    const double after = cross(direction, edge.to - origin);
    if ((before > 0) == (after > 0)) continue;
    const Vec2 point = edge.from + before / (before - after) * (edge.to - edge.from);
    crossings.emplace_back(direction.dot(point - origin), &edge);
  }
  std::ranges::sort(crossings);
  std::vector<CoveredSpan> spans;
  for (std::size_t k = 0; k + 1 < crossings.size(); k += 2)
    spans.push_back(
        {crossings[k].first, crossings[k + 1].first, *crossings[k].second, *crossings[k + 1].second});
  return spans;
}

}  // namespace barywave
