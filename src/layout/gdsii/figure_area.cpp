#include "layout/gdsii/figure_area.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::gdsii {
namespace {

/// The values of the PATHTYPE record.
constexpr int flush_ends = 0;
constexpr int round_ends = 1;
constexpr int square_ends = 2;
constexpr int custom_ends = 4;

/// A straight part of a path's centre line.
struct PathSegment {
  Vec2 from;
  Vec2 to;
  Vec2 direction;
};

/// A path of one point runs along x.
std::vector<PathSegment> segments_of(const std::vector<Vec2>& points) {
  std::vector<PathSegment> segments;
  for (std::size_t k = 1; k < points.size(); ++k)
    if (points[k] != points[k - 1])
      segments.push_back({points[k - 1], points[k], (points[k] - points[k - 1]).normalized()});
  if (segments.empty()) segments.push_back({points.front(), points.front(), Vec2::UnitX()});
  return segments;
}

std::vector<PathSegment> reversed(std::vector<PathSegment> segments) {
  std::ranges::reverse(segments);
  for (PathSegment& segment : segments) segment = {segment.to, segment.from, -segment.direction};
  return segments;
}

/// Appends the right-hand edge of the bend between two segments. The outside of a bend is mitred up to a
/// right angle. In a sharper bend, each edge goes on for half the width and the point is cut off, as in
/// KLayout.
void append_bend(Contour& contour, const PathSegment& before, const PathSegment& after, double half_width) {
  const Vec2& corner = before.to;
  const Vec2 right_before = -half_width * left_of(before.direction);
  const Vec2 right_after = -half_width * left_of(after.direction);
  const double cosine = before.direction.dot(after.direction);
  if (cross(before.direction, after.direction) < 0) {
    // On the inside, a loop through the corner stays within the path, however short the segments are.
    contour.insert(contour.end(), {corner + right_before, corner, corner + right_after});
  } else if (cosine >= 0) {
    contour.emplace_back(corner + (right_before + right_after) / (1 + cosine));
  } else {
    contour.emplace_back(corner + right_before + half_width * before.direction);
    contour.emplace_back(corner + right_after - half_width * after.direction);
  }
}

/// Appends the right-hand edge of a path, and the end that it leads to.
void append_side(Contour& contour, const std::vector<PathSegment>& segments, double half_width,
                 bool is_round) {
  for (std::size_t k = 1; k < segments.size(); ++k)
    append_bend(contour, segments[k - 1], segments[k], half_width);
  const PathSegment& last = segments.back();
  const Vec2 right = -half_width * left_of(last.direction);
  if (is_round)
    std::ranges::copy(arc_points(last.to, half_width, std::atan2(right.y(), right.x()), pi),
                      std::back_inserter(contour));
  else
    contour.insert(contour.end(), {last.to + right, last.to - right});
}

/// How far a path goes on beyond its first and its last point.
std::pair<double, double> extensions_of(const Figure& path, const std::string& origin) {
  switch (path.path_type) {
    case flush_ends:
    case round_ends:
      return {0, 0};
    case square_ends:
      return {std::abs(path.width) / 2, std::abs(path.width) / 2};
    case custom_ends:
      return {path.begin_extension, path.end_extension};
    default:
      refuse(origin, path.offset,
             fmt::format("PATHTYPE {} is not supported. Convert the path to a polygon.", path.path_type));
  }
}

Contour outline_of_path(const Figure& path, const std::string& origin) {
  std::vector<PathSegment> segments = segments_of(path.points);
  const auto [begin_extension, end_extension] = extensions_of(path, origin);
  segments.front().from -= begin_extension * segments.front().direction;
  segments.back().to += end_extension * segments.back().direction;
  for (const PathSegment& end : {segments.front(), segments.back()})
    if ((end.to - end.from).dot(end.direction) < -coordinate_grid)
      refuse(
          origin, path.offset,
          "a negative path extension that is longer than its segment is not supported. Convert the path to "
          "a polygon.");
  Contour contour;
  append_side(contour, segments, std::abs(path.width) / 2, path.path_type == round_ends);
  append_side(contour, reversed(segments), std::abs(path.width) / 2, path.path_type == round_ends);
  return contour;
}

}  // namespace

Polygons polygons_of(const Figure& figure, const std::string& origin) {
  const Contour contour = figure.is_path ? outline_of_path(figure, origin) : figure.points;
  for (const Vec2& point : contour)
    if (point.cwiseAbs().maxCoeff() > largest_coordinate)
      refuse(origin, figure.offset,
             fmt::format("a shape lies more than {} m from the origin. Check the file's units.",
                         largest_coordinate));
  return filled(contour);
}

}  // namespace barywave::gdsii
