#include "layout/polygons/booleans.hpp"

#include <polyclipping/clipper.hpp>

#include <algorithm>
#include <span>

#include "core/errors.hpp"

namespace barywave {
namespace {

namespace clipper = ClipperLib;

clipper::Path to_path(const Contour& contour) {
  clipper::Path path;
  path.reserve(contour.size());
  for (const Vec2& point : contour) {
    if (!point.allFinite() || point.cwiseAbs().maxCoeff() > largest_coordinate)
      bad_input("a shape lies more than {} m from the origin. Check the file's units.", largest_coordinate);
    path.emplace_back(std::llround(point.x() / coordinate_grid), std::llround(point.y() / coordinate_grid));
  }
  return path;
}

clipper::Paths to_paths(std::span<const Polygon> polygons) {
  clipper::Paths paths;
  for (const Polygon& polygon : polygons) {
    paths.push_back(to_path(polygon.outer));
    for (const Contour& hole : polygon.holes) paths.push_back(to_path(hole));
  }
  return paths;
}

Contour to_contour(const clipper::Path& path) {
  Contour contour;
  contour.reserve(path.size());
  for (const clipper::IntPoint& point : path)
    contour.emplace_back(coordinate_grid * static_cast<double>(point.X),
                         coordinate_grid * static_cast<double>(point.Y));
  return contour;
}

Polygons to_polygons(const clipper::PolyTree& tree) {
  Polygons polygons;
  for (const clipper::PolyNode* node = tree.GetFirst(); node != nullptr; node = node->GetNext()) {
    if (node->IsHole()) continue;
    Polygon& polygon = polygons.emplace_back(Polygon{to_contour(node->Contour)});
    for (const clipper::PolyNode* hole : node->Childs) polygon.holes.push_back(to_contour(hole->Contour));
  }
  return polygons;
}

/// `Result` is a list of paths, or a tree that also tells which hole lies in which outline.
template <class Result>
void clip(clipper::ClipType operation, const clipper::Paths& subject, const clipper::Paths& other,
          Result& result) {
  clipper::Clipper engine;
  engine.AddPaths(subject, clipper::ptSubject, true);
  engine.AddPaths(other, clipper::ptClip, true);
  engine.Execute(operation, result, clipper::pftNonZero, clipper::pftNonZero);
}

Polygons clipped(clipper::ClipType operation, const clipper::Paths& subject, const clipper::Paths& other) {
  clipper::PolyTree tree;
  clip(operation, subject, other, tree);
  return to_polygons(tree);
}

/// Unites each half of the plane by itself first. That removes most crossings of edges while they are few.
clipper::Paths cascaded_union(std::span<Polygon> polygons, int axis) {
  constexpr std::size_t most_at_once = 16;
  if (polygons.size() <= most_at_once) return to_paths(polygons);
  const std::size_t half = polygons.size() / 2;
  std::ranges::nth_element(polygons, polygons.begin() + static_cast<std::ptrdiff_t>(half), {},
                           [&](const Polygon& polygon) { return polygon.outer.front()[axis]; });
  clipper::Paths result;
  clip(clipper::ctUnion, cascaded_union(polygons.first(half), 1 - axis),
       cascaded_union(polygons.subspan(half), 1 - axis), result);
  return result;
}

}  // namespace

Polygons filled(const Contour& contour) { return clipped(clipper::ctUnion, {to_path(contour)}, {}); }

Polygons united(Polygons polygons) {
  std::erase_if(polygons, [](const Polygon& polygon) { return polygon.outer.size() < 3; });
  return clipped(clipper::ctUnion, cascaded_union(polygons, 0), {});
}

Polygons difference(const Polygons& from, const Polygons& removed) {
  return clipped(clipper::ctDifference, to_paths(from), to_paths(removed));
}

Polygons intersection(const Polygons& some, const Polygons& others) {
  return clipped(clipper::ctIntersection, to_paths(some), to_paths(others));
}

Polygons offset(const Polygons& polygons, double distance, Corners corners) {
  // A point is cut off where it would be longer than this many times the distance.
  constexpr double longest_point = 4;
  // The chords of a round corner then span 5.6 degrees, as those of a circle do.
  constexpr double relative_sagitta = 1.2e-3;
  const double steps = distance / coordinate_grid;
  clipper::ClipperOffset engine(longest_point, relative_sagitta * std::abs(steps));
  engine.AddPaths(to_paths(polygons), corners == Corners::round ? clipper::jtRound : clipper::jtMiter,
                  clipper::etClosedPolygon);
  clipper::PolyTree tree;
  engine.Execute(tree, steps);
  return to_polygons(tree);
}

}  // namespace barywave
