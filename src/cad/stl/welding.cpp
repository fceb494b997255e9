#include "cad/stl/welding.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "core/box_index.hpp"
#include "core/disjoint_sets.hpp"
#include "core/distance.hpp"

namespace barywave {
namespace {

std::vector<int> open_sides_of(const Shell& surface) {
  std::vector<int> open;
  for (const std::vector<int>& sides : sides_by_edge(surface)) {
    if (sides.size() % 2 == 1) open.insert(open.end(), sides.begin(), sides.end());
  }
  return open;
}

/// The points at the ends of some sides, with a spatial index.
struct RimPoints {
  std::vector<int> points;
  BoxIndex index;

  RimPoints(const Shell& surface, const std::vector<int>& sides) {
    std::set<int> ends;
    for (const int side : sides) ends.insert({surface.from(side), surface.to(side)});
    points.assign(ends.begin(), ends.end());
    std::vector<Box> boxes;
    boxes.reserve(points.size());
    for (const int point : points) boxes.emplace_back(surface.points[point]);
    index = BoxIndex(boxes);
  }
};

/// Joins points on the edges that do not have two triangles, one each way.
void join_near_points(Shell& surface, double tolerance) {
  std::vector<int> unmatched;
  for (const std::vector<int>& sides : sides_by_edge(surface)) {
    if (sides.size() != 2 || surface.from(sides[0]) == surface.from(sides[1])) unmatched.push_back(sides[0]);
  }
  const RimPoints rim(surface, unmatched);
  DisjointSets same(static_cast<int>(surface.points.size()));
  for (const int point : rim.points) {
    if (same.root(point) != point) continue;
    for (const int k : rim.index.near(Box(surface.points[point]), tolerance)) same.join(point, rim.points[k]);
  }
  for (auto& triangle : surface.triangles) {
    for (int& point : triangle) point = same.root(point);
  }
}

/// Drops the triangles whose corners lie on one line to within `height`. Returns their number.
int drop_flat_triangles(Shell& surface, double height) {
  std::vector<std::array<int, 3>> kept;
  for (int t = 0; t < surface.triangle_count(); ++t) {
    if (2 * surface.area_vector(t).norm() > height * surface.longest_side(t))
      kept.push_back(surface.triangles[t]);
  }
  std::swap(kept, surface.triangles);
  return static_cast<int>(kept.size()) - surface.triangle_count();
}

/// Two bodies may share a triangle, so a copy is dropped only where it leaves an edge open.
int drop_repeated_triangles(Shell& surface, const std::vector<int>& open_sides) {
  std::vector<bool> is_open(surface.triangles.size());
  for (const int side : open_sides) is_open[side / 3] = true;
  std::set<std::array<int, 3>> seen;
  std::vector<std::array<int, 3>> kept;
  for (int t = 0; t < surface.triangle_count(); ++t) {
    std::array<int, 3> key = surface.triangles[t];
    std::rotate(key.begin(), std::ranges::min_element(key), key.end());
    if (!is_open[t] || seen.insert(key).second) kept.push_back(surface.triangles[t]);
  }
  std::swap(kept, surface.triangles);
  return static_cast<int>(kept.size()) - surface.triangle_count();
}

/// Splits one open side of each triangle at the points that lie on it (T-junctions).
void split_at_junctions(Shell& surface, const std::vector<int>& open_sides, double tolerance) {
  const RimPoints rim(surface, open_sides);
  std::vector<bool> is_split(surface.triangles.size());
  for (const int side : open_sides) {
    if (is_split[side / 3]) continue;
    const int apex = surface.from(Shell::previous(side));
    const Vec3 start = surface.points[surface.from(side)];
    const Vec3 end = surface.points[surface.to(side)];
    std::map<double, int> junctions;
    for (const int k : rim.index.near(Box(start).extend(end), tolerance)) {
      const Vec3& point = surface.points[rim.points[k]];
      const double fraction = (point - start).dot(end - start) / (end - start).squaredNorm();
      const bool is_corner = point == start || point == end || rim.points[k] == apex;
      if (!is_corner && fraction > 0 && fraction < 1 && distance_to_segment(point, start, end) <= tolerance)
        junctions[fraction] = rim.points[k];
    }
    if (junctions.empty()) continue;
    is_split[side / 3] = true;
    int last = surface.from(side);
    for (const auto& [fraction, point] : junctions) {
      surface.triangles.push_back({last, point, apex});
      last = point;
    }
    surface.triangles[side / 3][side % 3] = last;
  }
}

}  // namespace

std::vector<std::vector<int>> sides_by_edge(const Shell& surface) {
  std::vector<std::array<int, 3>> keyed;
  keyed.reserve(surface.side_count());
  for (int side = 0; side < surface.side_count(); ++side) {
    const int from = surface.from(side);
    const int to = surface.to(side);
    keyed.push_back({std::min(from, to), std::max(from, to), side});
  }
  std::ranges::sort(keyed);
  std::vector<std::vector<int>> edges;
  for (std::size_t k = 0; k < keyed.size(); ++k) {
    if (k == 0 || keyed[k][0] != keyed[k - 1][0] || keyed[k][1] != keyed[k - 1][1]) edges.emplace_back();
    edges.back().push_back(keyed[k][2]);
  }
  return edges;
}

WeldedTriangles weld_triangles(const std::vector<std::array<Vec3, 3>>& triangles, double tolerance) {
  WeldedTriangles result;
  Shell& surface = result.surface;
  std::map<std::array<double, 3>, int> numbers;
  for (const auto& corners : triangles) {
    std::array<int, 3>& triangle = surface.triangles.emplace_back();
    for (int k = 0; k < 3; ++k) {
      const auto [entry, is_new] =
          numbers.try_emplace(to_array(corners[k]), static_cast<int>(numbers.size()));
      if (is_new) surface.points.push_back(corners[k]);
      triangle[k] = entry->second;
    }
  }
  // Well under the tolerance, so that the slit which such a triangle leaves is closed again below.
  const double least_height = tolerance / 4;
  result.dropped = drop_flat_triangles(surface, least_height);
  std::vector<int>& open = result.open_sides;
  open = open_sides_of(surface);
  if (open.empty()) return result;

  // Exporters that mesh each face by itself leave gaps as wide as the model's own tolerance.
  constexpr double widest_gap = 1e-5;  // of the size
  for (const double gap : {tolerance, std::max(tolerance, widest_gap * surface.box().diagonal().norm())}) {
    join_near_points(surface, gap);
    result.dropped += drop_flat_triangles(surface, least_height);
    result.dropped += drop_repeated_triangles(surface, open_sides_of(surface));
    open = open_sides_of(surface);
    for (int side = 0; side < 3 && !open.empty(); ++side) {
      split_at_junctions(surface, open, gap);
      open = open_sides_of(surface);
    }
    if (open.empty()) break;
  }
  return result;
}

}  // namespace barywave
