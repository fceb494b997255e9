#include "geometry/shapes/triangle_pairs.hpp"

#include <set>

namespace barywave {
namespace {

/// The corners of a joined pair are within 20 degrees of a right angle, whose sine this is.
constexpr double greatest_corner_cosine = 0.34;
/// Its sides differ by at least this ratio. Triangles that are not stretched are accurate as they are.
constexpr double least_side_ratio = 1.25;

using PlanEdge = std::pair<int, int>;

/// The corners of a triangle, starting with the one that is opposite its longest side.
std::array<int, 3> from_widest_corner(std::span<const int> corners, const std::vector<Vec3>& points) {
  const auto opposite_side = [&](int k) {
    return (points[corners[(k + 1) % 3]] - points[corners[(k + 2) % 3]]).norm();
  };
  const int first = std::ranges::max(std::array{0, 1, 2}, {}, opposite_side);
  return {corners[first], corners[(first + 1) % 3], corners[(first + 2) % 3]};
}

bool is_nearly_oblong(const std::array<int, 4>& corners, const std::vector<Vec3>& points) {
  std::array<Vec3, 4> sides;
  for (int k = 0; k < 4; ++k) sides[k] = points[corners[(k + 1) % 4]] - points[corners[k]];
  for (int k = 0; k < 4; ++k) {
    if (std::abs(sides[k].normalized().dot(sides[(k + 1) % 4].normalized())) > greatest_corner_cosine)
      return false;
  }
  const double ratio = (sides[0].norm() + sides[2].norm()) / (sides[1].norm() + sides[3].norm());
  return std::max(ratio, 1 / ratio) > least_side_ratio;
}

Adjacency<int, int> with_pairs_joined(const Adjacency<int, int>& triangles, const std::vector<Vec3>& points,
                                      const std::set<PlanEdge>& on_curves) {
  std::map<PlanEdge, std::vector<std::array<int, 3>>> by_longest_side;
  for (const int triangle : triangles.ids()) {
    const std::array<int, 3> corners = from_widest_corner(triangles[triangle], points);
    by_longest_side[std::minmax(corners[1], corners[2])].push_back(corners);
  }
  Adjacency<int, int> polygons;
  for (const auto& [side, pair] : by_longest_side) {
    const std::array<int, 4> joined = {pair[0][0], pair[0][1], pair.back()[0], pair[0][2]};
    if (pair.size() == 2 && !on_curves.contains(side) && is_nearly_oblong(joined, points)) {
      polygons.add(joined);
    } else {
      for (const std::array<int, 3>& triangle : pair) polygons.add(triangle);
    }
  }
  return polygons;
}

}  // namespace

void join_triangle_pairs(PlanMesh& mesh) {
  std::set<PlanEdge> on_curves;
  for (const auto& [curve, edges] : mesh.edges) {
    for (const auto& [from, to] : edges) on_curves.insert(std::minmax(from, to));
  }
  for (auto& [surface, polygons] : mesh.polygons)
    polygons = with_pairs_joined(polygons, mesh.points, on_curves);
}

}  // namespace barywave
