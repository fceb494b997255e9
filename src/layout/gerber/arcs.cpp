#include "layout/gerber/arcs.hpp"

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::gerber {

Arc arc_around(const Vec2& centre, const Vec2& from, const Vec2& to, bool clockwise) {
  const Vec2 start = from - centre;
  const Vec2 end = to - centre;
  const double direction = clockwise ? -1 : 1;
  double angle = direction * std::atan2(cross(start, end), start.dot(end));
  if (angle < 0) angle += 2 * pi;
  if (from == to) angle = 2 * pi;
  return {from, to, centre, direction * angle};
}

Arc single_quadrant_arc(const Vec2& offset, const Vec2& from, const Vec2& to, bool clockwise) {
  if (from == to) return {from, to, from + offset, 0};
  // Two centres can fit equally well. Only one of them gives the shorter way round.
  const auto rank = [](const Arc& arc) { return std::pair(std::abs(arc.sweep) > pi, arc.deviation()); };
  Arc best = arc_around(from + offset, from, to, clockwise);
  for (const Vec2& signs : {Vec2(-1, 1), Vec2(1, -1), Vec2(-1, -1)}) {
    const Arc arc = arc_around(from + offset.cwiseProduct(signs), from, to, clockwise);
    if (rank(arc) < rank(best)) best = arc;
  }
  return best;
}

std::vector<Vec2> points_of(const Arc& arc) {
  // Rounding to a thousandth of an inch, the coarsest resolution in use, explains no more than this.
  constexpr double largest_deviation = 0.1e-3;
  if (arc.deviation() > largest_deviation)
    bad_input("the ends of an arc differ by {:.3g} mm in their distance from its centre.",
              1e3 * arc.deviation());
  std::vector<Vec2> points = arc_points(arc.centre, arc.radius(), arc.start_angle(), arc.sweep);
  const Vec2 start_error = arc.from - points.front();
  const Vec2 end_error = arc.to - points.back();
  for (std::size_t k = 0; k < points.size(); ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(points.size() - 1);
    points[k] += (1 - share) * start_error + share * end_error;
  }
  points.front() = arc.from;
  points.back() = arc.to;
  return points;
}

}  // namespace barywave::gerber
