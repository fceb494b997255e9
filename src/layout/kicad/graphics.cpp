#include "layout/kicad/graphics.hpp"

#include <algorithm>
#include <array>

#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::kicad {
namespace {

/// KiCad gives this width to a shape that has neither a width nor a fill.
constexpr double default_line_width = 0.1 * millimetre;
/// KiCad rounds coordinates to this step.
constexpr double file_resolution = 1e-9;
/// No arc on a board is this long, in metres.
constexpr double longest_arc = 15;
/// The chords of a Bezier curve stay this close to it.
constexpr double bezier_tolerance = 1e-6;
constexpr double fewest_bezier_chords = 8;
constexpr double most_bezier_chords = 256;
/// The stretches of one polygon give at most this many points.
constexpr std::size_t most_path_points = 5'000'000;

/// "line" for `gr_line`, `fp_line` and a track's `segment`, and so on.
std::string_view kind_of(const Node& item) {
  if (item.name == "segment") return "line";
  if (item.name == "arc") return "arc";
  if (item.name.starts_with("gr_") || item.name.starts_with("fp_")) return item.name.substr(3);
  return {};
}

double heading_of(const Vec2& v) { return std::atan2(v.y(), v.x()); }

Stretch arc_about(const Vec2& centre, const Vec2& start, double sweep) {
  return {start, centre + Eigen::Rotation2Dd(sweep) * (start - centre), centre, sweep};
}

Stretch arc_through_points(const Node& arc) {
  const Vec2 start = arc.child("start").point();
  const Vec2 end = arc.child("end").point();
  const Vec2 to_mid = arc.child("mid").point() - start;
  const Vec2 to_end = end - start;
  if (to_end.norm() < file_resolution / 2) return {start, start, start + to_mid / 2, 2 * pi};
  const double turn = cross(to_mid, to_end);
  const double distance_from_chord = std::abs(turn) / to_end.norm();
  if (distance_from_chord < 2 * file_resolution) return {start, end};
  const Vec2 to_centre = left_of(to_end.squaredNorm() * to_mid - to_mid.squaredNorm() * to_end) / (2 * turn);
  // An arc sweeps twice the angle by which its two chords turn.
  const Vec2 second_chord = to_end - to_mid;
  const double sweep = 2 * std::atan2(turn, to_mid.dot(second_chord));
  if (to_centre.norm() * std::abs(sweep) > longest_arc) refuse(arc, "this arc is larger than any board.");
  return {start, end, start + to_centre, sweep};
}

Stretch read_arc(const Node& arc) {
  if (arc.find("mid") != nullptr) return arc_through_points(arc);
  // Up to KiCad 5, "start" is the centre, "end" is the first point, and the angle runs clockwise.
  return arc_about(arc.child("start").point(), arc.child("end").point(), -arc.child("angle").angle(0));
}

/// Joins each stretch to the next by a line, and the last to the first. Stretches without length only mark
/// corners.
std::vector<Stretch> joined_into_loop(const std::vector<Stretch>& stretches) {
  std::vector<Stretch> path;
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    const Stretch& stretch = stretches[k];
    const Vec2& next = stretches[(k + 1) % stretches.size()].start;
    if (stretch.sweep != 0 || stretch.start != stretch.end) path.push_back(stretch);
    if (stretch.end != next) path.push_back({stretch.end, next});
  }
  return path;
}

std::vector<Stretch> rectangle_path(const Node& item) {
  Box2 box(item.child("start").point());
  box.extend(item.child("end").point());
  const double radius = std::min(item.length_or("radius", 0), box.sizes().minCoeff() / 2);
  const Vec2 inset = Vec2::Constant(radius);
  Vec2 to_start(-radius, 0);
  std::vector<Stretch> corners;
  const Polygon centres = rectangle({box.min() + inset, box.max() - inset});
  for (const Vec2& centre : centres.outer) {
    corners.push_back(arc_about(centre, centre + to_start, radius > 0 ? pi / 2 : 0));
    to_start = left_of(to_start);
  }
  return joined_into_loop(corners);
}

std::vector<Stretch> bezier_path(const Node& points) {
  if (points.children.size() != 4) refuse(points, "a Bezier curve needs four points.");
  std::array<Vec2, 4> p;
  std::ranges::transform(points.children, p.begin(), &Node::point);
  // A chord over the step h of the parameter is within h^2 / 8 times the second derivative of the curve.
  const double second_derivative =
      6 * std::max((p[0] - 2 * p[1] + p[2]).norm(), (p[1] - 2 * p[2] + p[3]).norm());
  const double wanted = std::ceil(std::sqrt(second_derivative / (8 * bezier_tolerance)));
  const int chords = static_cast<int>(std::clamp(wanted, fewest_bezier_chords, most_bezier_chords));
  std::vector<Stretch> path;
  Vec2 previous = p[0];
  for (int k = 1; k <= chords; ++k) {
    const double t = static_cast<double>(k) / chords;
    const double s = 1 - t;
    const Vec2 point = s * s * s * p[0] + 3 * s * s * t * p[1] + 3 * s * t * t * p[2] + t * t * t * p[3];
    path.push_back({previous, point});
    previous = point;
  }
  return path;
}

std::vector<Stretch> path_of(const Node& item) {
  const std::string_view kind = kind_of(item);
  if (kind == "line") return {{item.child("start").point(), item.child("end").point()}};
  if (kind == "arc") return {read_arc(item)};
  if (kind == "rect") return rectangle_path(item);
  if (kind == "poly") return closed_path(item.child("pts"));
  if (kind == "curve") return bezier_path(item.child("pts"));
  const Vec2 centre = item.child("center").point();
  const Vec2 start = centre + Vec2((item.child("end").point() - centre).norm(), 0);
  return {{start, start, centre, 2 * pi}};
}

bool has_solid_fill(const Node& item, double width) {
  const std::string_view kind = kind_of(item);
  if (kind == "line" || kind == "arc") return false;
  if (const Node* fill = item.find("fill")) return fill->has_word("yes") || fill->has_word("solid");
  // Old versions state no fill.
  return kind == "poly" || (kind != "curve" && width == 0);
}

Polygons stroke_of(const Stretch& stretch, double width) {
  if (stretch.sweep == 0) return {capsule(stretch.start, stretch.end, width)};
  const Vec2 radial = stretch.start - stretch.centre;
  return arc_stroke(stretch.centre, radial.norm(), heading_of(radial), stretch.sweep, width);
}

std::vector<Vec2> points_of_arc(const Stretch& arc) {
  const Vec2 radial = arc.start - arc.centre;
  return arc_points(arc.centre, radial.norm(), heading_of(radial), arc.sweep);
}

}  // namespace

bool is_graphic(const Node& item) {
  constexpr std::array<std::string_view, 6> kinds{"line", "arc", "circle", "rect", "poly", "curve"};
  return std::ranges::find(kinds, kind_of(item)) != kinds.end();
}

bool is_patterned(const Node& item) {
  const Node* stroke = item.find("stroke");
  if (stroke != nullptr && stroke->number_or("width", 0) > 0) {
    const std::string type = stroke->text_or("type", "solid");
    if (type != "solid" && type != "default") return true;
  }
  const std::string fill = item.text_or("fill", "no");
  return fill != "yes" && fill != "solid" && fill != "no" && fill != "none";
}

Graphic read_graphic(const Node& item) {
  const Node* stroke = item.find("stroke");
  const Node* width = (stroke == nullptr ? item : *stroke).find("width");
  Graphic graphic{path_of(item)};
  if (graphic.path.size() > most_shape_parts) refuse(item, "this shape has over {} sides.", most_shape_parts);
  if (width != nullptr) graphic.width = std::max(width->coordinate(), 0.0);
  graphic.is_filled = has_solid_fill(item, graphic.width);
  const bool is_track = item.name == "segment" || item.name == "arc";
  if (is_track) graphic.width = item.child("width").length();
  if (!is_track && !graphic.is_filled && graphic.width == 0) graphic.width = default_line_width;
  return graphic;
}

std::vector<Stretch> closed_path(const Node& points) {
  std::vector<Stretch> stretches;
  std::size_t point_count = 0;
  for (const Node& entry : points.children) {
    if (entry.name == "xy") {
      const Vec2 corner = entry.point();
      stretches.push_back({corner, corner});
      ++point_count;
    } else if (entry.name == "arc") {
      stretches.push_back(arc_through_points(entry));
      point_count += points_of_arc(stretches.back()).size();
    } else {
      refuse(entry, "{} is not supported among the points of a polygon.", excerpt(entry.name));
    }
    if (point_count > most_path_points) refuse(points, "this polygon has over {} corners.", most_path_points);
  }
  return joined_into_loop(stretches);
}

std::vector<Vec2> points_along(const std::vector<Stretch>& path) {
  if (path.empty()) return {};
  std::vector<Vec2> points{path.front().start};
  for (const Stretch& stretch : path) {
    if (stretch.sweep != 0) {
      const std::vector<Vec2> arc = points_of_arc(stretch);
      points.insert(points.end(), arc.begin() + 1, arc.end() - 1);
    }
    points.push_back(stretch.end);
  }
  return points;
}

Polygons covered_area(const Graphic& graphic) {
  Polygons area;
  if (graphic.is_filled) area = filled(points_along(graphic.path));
  if (graphic.width < file_resolution) return area;
  const bool is_straight = std::ranges::all_of(graphic.path, [](const Stretch& s) { return s.sweep == 0; });
  // For a polygon of many corners, an offset is much quicker than a stroke along each side.
  constexpr std::size_t most_sides_to_stroke = 32;
  if (!area.empty() && is_straight && graphic.path.size() > most_sides_to_stroke)
    return offset(area, graphic.width / 2, Corners::round);
  if (!area.empty() && graphic.path.size() == 1) {
    const Stretch& rim = graphic.path.front();
    if (rim.sweep == 2 * pi) return {circle(rim.centre, (rim.start - rim.centre).norm() + graphic.width / 2)};
  }
  for (const Stretch& stretch : graphic.path)
    std::ranges::move(stroke_of(stretch, graphic.width), std::back_inserter(area));
  return area;
}

}  // namespace barywave::kicad
