#include "geometry/shapes/thin_triangles.hpp"

#include <algorithm>
#include <utility>

namespace barywave {
namespace {

/// Works on the triangles of one surface.
class TriangleThickener {
 public:
  TriangleThickener(const Adjacency<int, int>& triangles, std::vector<Vec3>& points,
                    const std::vector<bool>& is_fixed)
      : points_(points), is_fixed_(is_fixed) {
    for (const int k : triangles.ids()) {
      triangles_.push_back({triangles[k][0], triangles[k][1], triangles[k][2]});
      for (const int corner : triangles[k]) stars_[corner].push_back(k);
    }
    if (!triangles_.empty() && thickness(triangles_[0]) < 0) orientation_ = -1;
  }

  void thicken(double wanted) {
    constexpr int passes = 4;
    for (int pass = 0; pass < passes; ++pass) {
      for (const auto& [node, star] : stars_) {
        if (is_fixed_[node] || thinnest_at(node) >= wanted) continue;
        move_node(node, wanted);
        if (thinnest_at(node) < wanted) remove_node(node);
      }
    }
  }

  Adjacency<int, int> result() const {
    Adjacency<int, int> kept;
    for (const Corners& corners : triangles_) {
      if (!is_collapsed(corners)) kept.add(corners);
    }
    return kept;
  }

 private:
  using Corners = std::array<int, 3>;

  static bool is_collapsed(const Corners& c) { return c[0] == c[1] || c[1] == c[2] || c[2] == c[0]; }

  /// The least height of a triangle, which is negative if it has been turned over.
  double thickness(const Corners& corners) const {
    if (is_collapsed(corners)) return infinity;
    const Vec3 first = points_[corners[1]] - points_[corners[0]];
    const Vec3 second = points_[corners[2]] - points_[corners[0]];
    return orientation_ * first.cross(second).z() /
           std::max({first.norm(), second.norm(), (second - first).norm()});
  }

  /// Of the triangles at a node, if `substitute` took its place in them.
  double thinnest_at(int node, int substitute) const {
    double thinnest = infinity;
    for (const int k : stars_.at(node)) {
      Corners corners = triangles_[k];
      std::ranges::replace(corners, node, substitute);
      thinnest = std::min(thinnest, thickness(corners));
    }
    return thinnest;
  }
  double thinnest_at(int node) const { return thinnest_at(node, node); }

  /// A compass search, which stops as soon as the triangles are thick enough.
  void move_node(int node, double wanted) {
    constexpr int directions = 8;
    constexpr int tries = 48;
    double best = thinnest_at(node);
    for (int k = 0; k < tries && best < wanted; ++k) {
      const double step = wanted / (3 << (k / (2 * directions)));
      const double angle = 2 * pi * k / directions;
      const Vec3 before = points_[node];
      points_[node] += step * Vec3(std::cos(angle), std::sin(angle), 0);
      if (thinnest_at(node) <= best) points_[node] = before;
      best = thinnest_at(node);
    }
  }

  /// Collapses the edge to the neighbour that leaves the thickest triangles, if that is a clear gain.
  void remove_node(int node) {
    constexpr double least_gain = 1.1;
    double best = least_gain * thinnest_at(node);
    int target = node;
    for (const int k : stars_.at(node)) {
      if (is_collapsed(triangles_[k])) continue;
      for (const int neighbour : triangles_[k]) {
        if (thinnest_at(node, neighbour) <= best) continue;
        best = thinnest_at(node, neighbour);
        target = neighbour;
      }
    }
    if (target == node) return;
    for (const int k : std::exchange(stars_.at(node), {})) {
      std::ranges::replace(triangles_[k], node, target);
      stars_.at(target).push_back(k);
    }
  }

  std::vector<Vec3>& points_;
  const std::vector<bool>& is_fixed_;
  std::vector<Corners> triangles_;
  std::map<int, std::vector<int>> stars_;  ///< the triangles at each node
  double orientation_ = 1;
};

}  // namespace

void thicken_thin_triangles(PlanMesh& mesh, double wanted) {
  std::vector<bool> is_fixed(mesh.points.size());
  for (const auto& [curve, edges] : mesh.edges) {
    for (const auto& [from, to] : edges) is_fixed[from] = is_fixed[to] = true;
  }
  for (auto& [surface, triangles] : mesh.polygons) {
    TriangleThickener thickener(triangles, mesh.points, is_fixed);
    thickener.thicken(wanted);
    triangles = thickener.result();
  }
}

}  // namespace barywave
