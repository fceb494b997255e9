#include "layout/gerber/area_index.hpp"

#include <algorithm>

#include "layout/polygons/booleans.hpp"

namespace barywave::gerber {
namespace {

/// Where an edge crosses the horizontal line at `y`.
std::optional<double> crossing(const Vec2& a, const Vec2& b, double y) {
  if ((a.y() > y) == (b.y() > y)) return std::nullopt;
  return a.x() + (b.x() - a.x()) * (y - a.y()) / (b.y() - a.y());
}

}  // namespace

Box flat_box(const Vec2& a, const Vec2& b) {
  Box box(Vec3(a.x(), a.y(), 0));
  return box.extend(Vec3(b.x(), b.y(), 0));
}

std::optional<Vec2> inner_point(const Polygons& polygons) {
  if (polygons.empty()) return std::nullopt;
  const Polygon& largest =
      *std::ranges::max_element(polygons, {}, [](const Polygon& polygon) { return area_of(polygon); });
  // The line is a little off the middle, where a symmetric shape often has a horizontal edge.
  constexpr double height = 0.4987;
  const Box2 box = bounds_of(largest.outer);
  const double y = box.min().y() + height * box.sizes().y();
  std::vector<double> crossings;
  for (const Contour& contour : contours_of({largest}))
    for (std::size_t k = 0; k < contour.size(); ++k)
      if (const auto x = crossing(contour[k], contour[(k + 1) % contour.size()], y)) crossings.push_back(*x);
  std::ranges::sort(crossings);
  std::optional<Vec2> point;
  double widest = 0;
  for (std::size_t k = 1; k < crossings.size(); k += 2) {
    const double width = crossings[k] - crossings[k - 1];
    if (width <= widest) continue;
    widest = width;
    point = Vec2(crossings[k] - width / 2, y);
  }
  return point;
}

AreaIndex::AreaIndex(const Polygons& polygons) {
  std::vector<Box> boxes;
  for (const Contour& contour : contours_of(polygons)) {
    for (std::size_t k = 0; k < contour.size(); ++k) {
      const auto& [a, b] = edges_.emplace_back(contour[k], contour[(k + 1) % contour.size()]);
      boxes.push_back(flat_box(a, b));
    }
  }
  index_ = BoxIndex(boxes);
}

bool AreaIndex::covers(const Vec2& point) const {
  bool is_inside = false;
  for (const int edge : index_.near(flat_box(point, Vec2(largest_coordinate, point.y())), 0)) {
    const std::optional<double> x = crossing(edges_[edge].first, edges_[edge].second, point.y());
    if (x && *x > point.x()) is_inside = !is_inside;
  }
  return is_inside;
}

bool AreaIndex::reaches(const Vec2& point, double distance) const {
  const auto is_near = [&](int edge) {
    return (nearest_on_segment(point, edges_[edge].first, edges_[edge].second) - point).norm() <= distance;
  };
  return std::ranges::any_of(index_.near(flat_box(point, point), distance), is_near) || covers(point);
}

}  // namespace barywave::gerber
