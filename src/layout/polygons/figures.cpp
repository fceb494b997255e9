#include "layout/polygons/figures.hpp"

#include <algorithm>

#include "layout/polygons/booleans.hpp"

namespace barywave {
namespace {

/// With the fewest chords, a circle lacks 0.16 % of its area. A large circle has more, so that they stay this
/// close to it.
constexpr double fewest_chords_in_circle = 64;
constexpr double most_chords_in_circle = 1024;
constexpr double largest_sagitta = 2e-6;

Vec2 on_circle(const Vec2& centre, double radius, double angle) {
  return centre + radius * Vec2(std::cos(angle), std::sin(angle));
}

/// Appends an arc without its last point, at which the next part of the contour starts.
void append_open_arc(Contour& contour, const Vec2& centre, double radius, double start_angle, double sweep) {
  const std::vector<Vec2> points = arc_points(centre, radius, start_angle, sweep);
  contour.insert(contour.end(), points.begin(), points.end() - 1);
}

}  // namespace

std::vector<Vec2> arc_points(const Vec2& centre, double radius, double start_angle, double sweep) {
  constexpr double rounding = 1e-9;
  const double by_sagitta = pi * std::sqrt(std::abs(radius) / (2 * largest_sagitta));
  // A multiple of four puts corners at the extremes of x and y.
  const double in_circle =
      4 * std::ceil(std::clamp(by_sagitta, fewest_chords_in_circle, most_chords_in_circle) / 4);
  const double wanted = std::ceil(in_circle * std::abs(sweep) / (2 * pi) - rounding);
  const int chords = wanted >= 1 ? static_cast<int>(std::min(wanted, most_chords_in_circle)) : 1;
  std::vector<Vec2> points;
  points.reserve(chords + 1);
  for (int k = 0; k <= chords; ++k)
    points.push_back(on_circle(centre, radius, start_angle + sweep * k / chords));
  return points;
}

Polygon circle(const Vec2& centre, double radius) {
  Polygon polygon;
  append_open_arc(polygon.outer, centre, radius, 0, 2 * pi);
  return polygon;
}

Polygon rectangle(const Box2& box) {
  return {{box.min(), Vec2(box.max().x(), box.min().y()), box.max(), Vec2(box.min().x(), box.max().y())}};
}

Polygon capsule(const Vec2& from, const Vec2& to, double width) {
  if (from == to) return circle(from, width / 2);
  const double heading = std::atan2(to.y() - from.y(), to.x() - from.x());
  Polygon polygon{arc_points(to, width / 2, heading - pi / 2, pi)};
  std::ranges::copy(arc_points(from, width / 2, heading + pi / 2, pi), std::back_inserter(polygon.outer));
  return polygon;
}

Polygons arc_stroke(const Vec2& centre, double radius, double start_angle, double sweep, double width) {
  const double outer_radius = radius + width / 2;
  const double inner_radius = std::max(radius - width / 2, 0.0);
  if (std::abs(sweep) >= 2 * pi)
    return difference({circle(centre, outer_radius)}, {circle(centre, inner_radius)});
  const double first = std::min(start_angle, start_angle + sweep);
  const double span = std::abs(sweep);
  const Vec2 start = on_circle(centre, radius, first);
  const Vec2 end = on_circle(centre, radius, first + span);
  Contour contour;
  if (inner_radius == 0) {
    contour = arc_points(centre, outer_radius, first, span);
    contour.push_back(centre);
    return united({{contour}, circle(start, width / 2), circle(end, width / 2)});
  }
  append_open_arc(contour, centre, outer_radius, first, span);
  append_open_arc(contour, end, width / 2, first + span, pi);
  append_open_arc(contour, centre, inner_radius, first + span, -span);
  append_open_arc(contour, start, width / 2, first + pi, pi);
  return filled(contour);
}

Polygon transformed(Polygon polygon, const Eigen::Affine2d& transformation) {
  const bool mirrors = transformation.linear().determinant() < 0;
  const auto transform = [&](Contour& contour) {
    for (Vec2& point : contour) point = transformation * point;
    if (mirrors) std::ranges::reverse(contour);
  };
  transform(polygon.outer);
  std::ranges::for_each(polygon.holes, transform);
  return polygon;
}

}  // namespace barywave
