#include "cad/stl/remeshing.hpp"

#include <algorithm>
#include <set>

#include "cad/stl/smooth_surface.hpp"
#include "cad/stl/welding.hpp"

namespace barywave {
namespace {

/// Edges are split and collapsed at these multiples of their size, so that neither undoes the other.
constexpr double splitting_length = 4.0 / 3;
constexpr double collapsing_length = 4.0 / 5;

class Remesher {
 public:
  Remesher(const Shell& shell, double sharp_angle, double facet_angle, int most_facets)
      : surface_(shell, sharp_angle, facet_angle, most_facets),
        sharp_angle_(sharp_angle),
        triangles_(shell.triangles) {
    for (const Vec3& point : shell.points) nodes_.push_back({point});
    for (int t = 0; t < shell.triangle_count(); ++t) {
      for (const int v : triangles_[t]) {
        nodes_[v].triangles.push_back(t);
        nodes_[v].size = std::min(nodes_[v].size, surface_.size_on(t));
      }
    }
    for (const int side : surface_.sharp_sides()) mark_sharp(shell.from(side), shell.to(side));
    for (Node& node : nodes_) {
      if (node.sharp.empty()) continue;
      const Vec3 incoming = node.point - nodes_[node.sharp.front()].point;
      const Vec3 outgoing = nodes_[node.sharp.back()].point - node.point;
      node.is_corner = node.sharp.size() != 2 || angle_between_vectors(incoming, outgoing) > sharp_angle;
    }
  }

  std::optional<Shell> run() {
    // Each round halves the longest edges, and the last ones settle the shapes.
    constexpr int rounds = 16;
    for (int round = 0; round < rounds; ++round) {
      grade_sizes();
      for (const auto& [length, a, b] : edges_by_length(-1)) {
        if (relative_length(a, b) > splitting_length) split(a, b);
      }
      for (const auto& [length, a, b] : edges_by_length(1)) {
        if (relative_length(a, b) < collapsing_length && !collapse(a, b)) collapse(b, a);
      }
      for (const auto& [length, a, b] : edges_by_length(-1)) flip_if_better(a, b);
      for (int v = 0; v < node_count(); ++v) relax(v);
    }
    straddle_surface();
    return finished_shell();
  }

 private:
  struct Node {
    Vec3 point;
    double size = infinity;
    std::vector<int> triangles{};  ///< none once it has been removed
    std::vector<int> sharp{};      ///< its neighbours along sharp edges
    bool is_corner = false;
  };

  /// The two triangles on an edge from a to b, and their third corners. The left one runs from a to b.
  struct Wings {
    int left = -1;
    int right = -1;
    int left_tip = -1;
    int right_tip = -1;
  };

  int node_count() const { return static_cast<int>(nodes_.size()); }
  const Vec3& at(int v) const { return nodes_[v].point; }
  bool is_sharp(int a, int b) const { return std::ranges::count(nodes_[a].sharp, b) > 0; }
  Vec3 area_of(int a, int b, int c) const { return (at(b) - at(a)).cross(at(c) - at(a)) / 2; }
  Vec3 area_of(int t) const { return area_of(triangles_[t][0], triangles_[t][1], triangles_[t][2]); }
  double relative_length(int a, int b) const {
    return 2 * (at(a) - at(b)).norm() / (nodes_[a].size + nodes_[b].size);
  }

  /// The corner of a triangle that comes `steps` after its corner `v`.
  int after(int t, int v, int steps = 1) const {
    return triangles_[t][(std::ranges::find(triangles_[t], v) - triangles_[t].begin() + steps) % 3];
  }

  Vec3 normal_at(int v) const {
    Vec3 sum = Vec3::Zero();
    for (const int t : nodes_[v].triangles) sum += area_of(t);
    return sum.normalized();
  }

  bool are_joined(int a, int b) const {
    return std::ranges::any_of(nodes_[a].triangles, [&](int t) { return after(t, a) == b; });
  }

  std::optional<Wings> wings_of(int a, int b) const {
    Wings wings;
    int count = 0;
    for (const int t : nodes_[a].triangles) {
      if (after(t, a) == b) std::tie(wings.left, wings.left_tip) = std::pair(t, after(t, a, 2));
      if (after(t, a, 2) == b) std::tie(wings.right, wings.right_tip) = std::pair(t, after(t, a));
      count += static_cast<int>(std::ranges::count(triangles_[t], b));
    }
    if (count != 2 || wings.left < 0 || wings.right < 0) return std::nullopt;
    return wings;
  }

  /// The shortest first if `sign` is positive, and the longest first if it is negative.
  std::vector<std::tuple<double, int, int>> edges_by_length(double sign) const {
    std::vector<std::tuple<double, int, int>> edges;
    for (int a = 0; a < node_count(); ++a) {
      for (const int t : nodes_[a].triangles) {
        if (const int b = after(t, a); a < b) edges.emplace_back(sign * (at(a) - at(b)).norm(), a, b);
      }
    }
    std::ranges::sort(edges);
    return edges;
  }

  void mark_sharp(int a, int b) {
    nodes_[a].sharp.push_back(b);
    nodes_[b].sharp.push_back(a);
  }

  void unmark_sharp(int a, int b) {
    std::erase(nodes_[a].sharp, b);
    std::erase(nodes_[b].sharp, a);
  }

  void add_triangle(int a, int b, int c) {
    for (const int v : {a, b, c}) nodes_[v].triangles.push_back(static_cast<int>(triangles_.size()));
    triangles_.push_back({a, b, c});
  }

  void replace_corner(int t, int old_node, int new_node) {
    std::ranges::replace(triangles_[t], old_node, new_node);
    std::erase(nodes_[old_node].triangles, t);
    nodes_[new_node].triangles.push_back(t);
  }

  void grade_sizes() {
    constexpr double growth = 0.4;  // of the size with the distance
    for (const auto& [length, a, b] : edges_by_length(1)) {
      nodes_[a].size = std::min(nodes_[a].size, nodes_[b].size + growth * length);
      nodes_[b].size = std::min(nodes_[b].size, nodes_[a].size + growth * length);
    }
  }

  void split(int a, int b) {
    const std::optional<Wings> wings = wings_of(a, b);
    if (!wings) return;
    const int middle = node_count();
    const Vec3 point = (at(a) + at(b)) / 2;
    const double size = (nodes_[a].size + nodes_[b].size) / 2;
    nodes_.push_back({point, size});
    if (is_sharp(a, b)) {
      nodes_[middle].point = surface_.nearest_on_edges(point, size);
      unmark_sharp(a, b);
      mark_sharp(a, middle);
      mark_sharp(middle, b);
    }
    replace_corner(wings->left, b, middle);
    replace_corner(wings->right, b, middle);
    add_triangle(middle, b, wings->left_tip);
    add_triangle(b, middle, wings->right_tip);
  }

  /// Whether no triangle around a node, other than those that it shares with `ignored`, folds over if it
  /// moves.
  bool can_move(int v, const Vec3& target, int ignored = -1) const {
    constexpr double least_cosine = 0.7;
    return std::ranges::all_of(nodes_[v].triangles, [&](int t) {
      if (after(t, v) == ignored || after(t, v, 2) == ignored) return true;
      const Vec3 moved = (at(after(t, v)) - target).cross(at(after(t, v, 2)) - target);
      const bool has_area = moved.norm() > 1e-6 * (at(after(t, v)) - target).squaredNorm();
      return has_area && moved.normalized().dot(area_of(t).normalized()) > least_cosine;
    });
  }

  /// Removes the node `a` by moving it onto `b`, unless that would change the topology or a sharp edge.
  bool collapse(int a, int b) {
    Node& node = nodes_[a];
    const std::optional<Wings> wings = wings_of(a, b);
    if (!wings || node.is_corner || (!node.sharp.empty() && !is_sharp(a, b))) return false;
    if (nodes_[wings->left_tip].triangles.size() <= 3 || nodes_[wings->right_tip].triangles.size() <= 3)
      return false;
    for (const int t : node.triangles) {
      const int other = after(t, a);
      if (other == b || other == wings->left_tip || other == wings->right_tip) continue;
      // Edges that are too long already may stay so, or long thin triangles would multiply as they are split.
      const double longest = std::max(splitting_length, 1.05 * relative_length(a, other));
      if (are_joined(b, other) || relative_length(b, other) > longest) return false;
    }
    if (!can_move(a, at(b), b)) return false;
    if (!node.sharp.empty()) {
      const int before = node.sharp[0] + node.sharp[1] - b;
      if (is_sharp(before, b) || angle_between_vectors(at(a) - at(before), at(b) - at(a)) > sharp_angle_ / 2)
        return false;
      unmark_sharp(a, b);
      unmark_sharp(a, before);
      mark_sharp(before, b);
    }
    for (const int t : {wings->left, wings->right}) {
      for (const int v : triangles_[t]) std::erase(nodes_[v].triangles, t);
    }
    while (!node.triangles.empty()) replace_corner(node.triangles.back(), a, b);
    return true;
  }

  /// By Delaunay's criterion, where the new edge stays near the surface.
  void flip_if_better(int a, int b) {
    const std::optional<Wings> wings = wings_of(a, b);
    if (!wings || is_sharp(a, b)) return;
    const int c = wings->left_tip;
    const int d = wings->right_tip;
    const double opposite_angles = angle_between_vectors(at(a) - at(c), at(b) - at(c)) +
                                   angle_between_vectors(at(a) - at(d), at(b) - at(d));
    if (opposite_angles < 1.001 * pi || c == d || are_joined(c, d)) return;
    const double old_turn = angle_between_vectors(area_of(wings->left), area_of(wings->right));
    if (angle_between_vectors(area_of(a, d, c), area_of(b, c, d)) > std::max(old_turn, sharp_angle_)) return;
    replace_corner(wings->left, b, d);
    replace_corner(wings->right, a, c);
  }

  /// Moves a node towards the middle of its neighbours, and back onto the surface or its sharp edge.
  void relax(int v) {
    Node& node = nodes_[v];
    if (node.triangles.empty() || node.is_corner) return;
    const Vec3 normal = normal_at(v);
    Vec3 target;
    if (node.sharp.empty()) {
      Vec3 shift = Vec3::Zero();
      for (const int t : node.triangles) shift += (at(after(t, v)) - node.point) / node.triangles.size();
      if (shift.norm() > node.size / 2) shift *= node.size / 2 / shift.norm();
      const SmoothSurface::Foot foot =
          surface_.nearest(node.point + shift - normal.dot(shift) * normal, normal, node.size);
      target = foot.point;
      node.size = foot.size;
    } else {
      const Vec3 middle = (at(node.sharp[0]) + 2 * node.point + at(node.sharp[1])) / 4;
      target = surface_.nearest_on_edges(middle, node.size);
    }
    if (can_move(v, target)) node.point = target;
  }

  /// Triangles with their corners on a convex surface lie inside it. Lifting the corners by the triangles'
  /// mean depth restores the volume. Nodes next to a flat stay, so that it stays flat.
  void straddle_surface() {
    constexpr double flat_depth = 1e-5;  // of the size
    std::vector<Vec3> lifts(nodes_.size(), Vec3::Zero());
    for (int v = 0; v < node_count(); ++v) {
      const Node& node = nodes_[v];
      if (node.triangles.empty() || !node.sharp.empty()) continue;
      const Vec3 normal = normal_at(v);
      double sum = 0;
      double least = infinity;
      for (const int t : node.triangles) {
        const Vec3 middle = (node.point + at(after(t, v))) / 2;
        const double depth = normal.dot(surface_.nearest(middle, normal, node.size).point - middle);
        sum += depth;
        least = std::min(least, std::abs(depth));
      }
      if (least > flat_depth * node.size) lifts[v] = sum / node.triangles.size() * normal;
    }
    for (int v = 0; v < node_count(); ++v) {
      if (can_move(v, at(v) + lifts[v])) nodes_[v].point += lifts[v];
    }
  }

  std::optional<Shell> finished_shell() const {
    Shell shell;
    std::vector<int> numbers(nodes_.size());
    std::set<int> kept;
    for (int v = 0; v < node_count(); ++v) {
      if (nodes_[v].triangles.empty()) continue;
      numbers[v] = static_cast<int>(shell.points.size());
      shell.points.push_back(at(v));
      kept.insert(nodes_[v].triangles.begin(), nodes_[v].triangles.end());
    }
    for (const int t : kept)
      shell.triangles.push_back(
          {numbers[triangles_[t][0]], numbers[triangles_[t][1]], numbers[triangles_[t][2]]});
    shell.twins.resize(shell.side_count());
    for (const std::vector<int>& sides : sides_by_edge(shell)) {
      if (sides.size() != 2) return std::nullopt;
      shell.twins[sides[0]] = sides[1];
      shell.twins[sides[1]] = sides[0];
    }
    return shell;
  }

  SmoothSurface surface_;
  double sharp_angle_;
  std::vector<std::array<int, 3>> triangles_;  ///< with those that have been removed
  std::vector<Node> nodes_;
};

}  // namespace

std::optional<Shell> remeshed_shell(const Shell& shell, double sharp_angle, double facet_angle,
                                    int most_facets) {
  return Remesher(shell, sharp_angle, facet_angle, most_facets).run();
}

}  // namespace barywave
