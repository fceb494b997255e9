#include "layout/simplify/arcs.hpp"

#include <algorithm>
#include <utility>

namespace barywave {
namespace {

/// As fractions of the local cell size: how far from the circle a vertex may lie, and the middle of a chord.
constexpr double vertex_deviation = 0.03;
constexpr double chord_deviation = 0.1;
/// Longer or fewer chords are taken for the sides of a polygon, such as an octagonal coil.
constexpr double longest_chord_angle = 25 * pi / 180;
constexpr int fewest_chords = 4;
constexpr double least_arc_angle = 15 * pi / 180;

std::optional<Circle> circle_through(const Vec2& a, const Vec2& b, const Vec2& c) {
  const Vec2 u = a - b;
  const Vec2 v = c - b;
  const double determinant = 2 * cross(u, v);
  if (determinant == 0) return std::nullopt;
  const Vec2 offset = left_of(v.squaredNorm() * u - u.squaredNorm() * v) / determinant;
  return Circle{b + offset, offset.norm()};
}

/// The angle that the vertices sweep about the centre, if they follow the circle in one direction.
std::optional<double> sweep_along(const Ring& ring, int first, int last, const Circle& circle,
                                  const SimplifyLimits& limits) {
  double sweep = 0;
  double travelled = 0;
  for (int k = first; k < last; ++k) {
    const RingVertex& vertex = ring.at(k);
    const Vec2 from = vertex.point - circle.centre;
    const Vec2 to = ring.at(k + 1).point - circle.centre;
    const double angle = std::atan2(cross(from, to), from.dot(to));
    const bool is_on_circle =
        std::abs(from.norm() - circle.radius) <= limits.allowed(vertex_deviation, vertex.size) &&
        std::abs((from + to).norm() / 2 - circle.radius) <= limits.allowed(chord_deviation, vertex.size);
    if (!is_on_circle || std::abs(angle) > longest_chord_angle || (k > first && vertex.is_fixed))
      return std::nullopt;
    sweep += angle;
    travelled += std::abs(angle);
  }
  constexpr double most_backtracking = 1.01;
  if (travelled > most_backtracking * std::abs(sweep)) return std::nullopt;
  return sweep;
}

/// The circle through the ends of a run, and through the vertex that is furthest from both.
std::optional<Circle> circle_of_run(const Ring& ring, int first, int last) {
  const Vec2& start = ring.at(first).point;
  const Vec2& end = ring.at(last).point;
  const auto clearance = [&](int k) {
    return std::min((ring.at(k).point - start).norm(), (ring.at(k).point - end).norm());
  };
  int middle = first + 1;
  for (int k = first + 2; k < last; ++k) {
    if (clearance(k) > clearance(middle)) middle = k;
  }
  return circle_through(start, ring.at(middle).point, end);
}

struct ArcRun {
  int last = 0;
  Circle circle;
  double sweep = 0;
};

/// The longest arc that starts at a vertex, and ends at `limit` or before.
std::optional<ArcRun> longest_arc_from(const Ring& ring, int first, int limit, const SimplifyLimits& limits) {
  // Rounding can spoil the fit of a few very short chords, so the search goes on past this many failures.
  constexpr int most_failures = 4;
  std::optional<ArcRun> longest;
  int failures = 0;
  for (int last = first + fewest_chords; last <= limit && failures < most_failures; ++last) {
    const std::optional<Circle> circle = circle_of_run(ring, first, last);
    const std::optional<double> sweep =
        circle ? sweep_along(ring, first, last, *circle, limits) : std::nullopt;
    failures = sweep ? 0 : failures + 1;
    if (circle && sweep && std::abs(*sweep) >= least_arc_angle) longest = {last, *circle, *sweep};
  }
  return longest;
}

/// Appends all but the last point.
void append_arcs(const Vec2& start, const Circle& circle, double sweep, double size,
                 std::vector<RingVertex>& vertices) {
  constexpr double rounding = 1e-6;
  const int pieces = static_cast<int>(std::ceil(std::abs(sweep) / (pi / 2) - rounding));
  for (int k = 0; k < pieces; ++k) {
    const Vec2 turned = circle.centre + Eigen::Rotation2Dd(sweep * k / pieces) * (start - circle.centre);
    vertices.push_back({k == 0 ? start : turned, size, sweep / pieces, true});
  }
}

}  // namespace

std::optional<Circle> circle_of(const Ring& ring, const SimplifyLimits& limits) {
  const int count = ring.count();
  std::optional<Circle> circle =
      circle_through(ring.at(0).point, ring.at(count / 3).point, ring.at(2 * count / 3).point);
  if (!circle || !sweep_along(ring, 0, count, *circle, limits)) return std::nullopt;
  return circle;
}

void recover_arcs(Ring& ring, const SimplifyLimits& limits, const ArcFilter& accepts) {
  const int count = ring.count();
  std::vector<RingVertex> vertices;
  if (const std::optional<Circle> circle = circle_of(ring, limits)) {
    if (!accepts(0, count, *circle)) return;
    const double sweep = sweep_along(ring, 0, count, *circle, limits).value_or(0);
    append_arcs(circle->centre + Vec2(circle->radius, 0), *circle, sweep, ring.at(0).size, vertices);
    ring.vertices = std::move(vertices);
    return;
  }
  // The search starts after the longest edge, which is the least likely to be a chord.
  const auto length_before = [&](int k) { return (ring.at(k).point - ring.at(k - 1).point).norm(); };
  int start = 0;
  for (int k = 1; k < count; ++k) {
    if (length_before(k) > length_before(start)) start = k;
  }
  bool ends_arc = false;
  int k = start;
  while (k < start + count) {
    const std::optional<ArcRun> arc = longest_arc_from(ring, k, start + count, limits);
    const int next = arc ? arc->last : k + 1;
    if (arc && accepts(k, next, arc->circle)) {
      append_arcs(ring.at(k).point, arc->circle, arc->sweep, ring.at(k).size, vertices);
      ends_arc = true;
      k = next;
    }
    for (; k < next; ++k) {
      vertices.push_back(ring.at(k));
      if (std::exchange(ends_arc, false)) vertices.back().is_fixed = true;
    }
  }
  if (ends_arc) vertices.front().is_fixed = true;
  ring.vertices = std::move(vertices);
}

}  // namespace barywave
