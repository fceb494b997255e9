#include "layout/polygons/polygon.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// A ray from an inner point crosses the contour an odd number of times.
bool encloses(const Contour& contour, const Vec2& point) {
  bool is_inside = false;
  for (std::size_t k = 0; k < contour.size(); ++k) {
    const Vec2& a = contour[k];
    const Vec2& b = contour[(k + 1) % contour.size()];
    if ((a.y() > point.y()) == (b.y() > point.y())) continue;
    if (a.x() + (b.x() - a.x()) * (point.y() - a.y()) / (b.y() - a.y()) > point.x()) is_inside = !is_inside;
  }
  return is_inside;
}

}  // namespace

double signed_area(const Contour& contour) {
  double twice = 0;
  for (std::size_t k = 2; k < contour.size(); ++k)
    twice += cross(contour[k - 1] - contour[0], contour[k] - contour[0]);
  return twice / 2;
}

double area_of(const Polygon& polygon) {
  double area = signed_area(polygon.outer);
  for (const Contour& hole : polygon.holes) area += signed_area(hole);
  return area;
}

double area_of(const Polygons& polygons) {
  double area = 0;
  for (const Polygon& polygon : polygons) area += area_of(polygon);
  return area;
}

Box2 bounds_of(const Contour& contour) {
  Box2 box;
  for (const Vec2& point : contour) box.extend(point);
  return box;
}

Box2 bounds_of(const Polygons& polygons) {
  Box2 box;
  for (const Polygon& polygon : polygons) box.extend(bounds_of(polygon.outer));
  return box;
}

std::vector<Contour> contours_of(const Polygons& polygons) {
  std::vector<Contour> contours;
  for (const Polygon& polygon : polygons) {
    contours.push_back(polygon.outer);
    contours.insert(contours.end(), polygon.holes.begin(), polygon.holes.end());
  }
  return contours;
}

bool covers(const Polygon& polygon, const Vec2& point) {
  const auto encloses_point = [&](const Contour& contour) { return encloses(contour, point); };
  return encloses_point(polygon.outer) && std::ranges::none_of(polygon.holes, encloses_point);
}

Vec2 nearest_on_segment(const Vec2& point, const Vec2& start, const Vec2& end) {
  const Vec2 span = end - start;
  if (span.isZero(0)) return start;
  return start + std::clamp((point - start).dot(span) / span.squaredNorm(), 0.0, 1.0) * span;
}

Vec2 nearest_in(const Polygon& polygon, const Vec2& point) {
  if (covers(polygon, point)) return point;
  Vec2 nearest = polygon.outer.front();
  const auto search = [&](const Contour& contour) {
    for (std::size_t k = 0; k < contour.size(); ++k) {
      const Vec2 candidate = nearest_on_segment(point, contour[k], contour[(k + 1) % contour.size()]);
      if ((candidate - point).squaredNorm() < (nearest - point).squaredNorm()) nearest = candidate;
    }
  };
  search(polygon.outer);
  std::ranges::for_each(polygon.holes, search);
  return nearest;
}

}  // namespace barywave
