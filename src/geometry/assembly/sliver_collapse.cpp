#include "geometry/assembly/sliver_collapse.hpp"

#include <map>

#include "core/distance.hpp"
#include "mesh/slivers.hpp"

namespace barywave {
namespace {

/// Tetrahedra or triangles, with the ones at each node. A collapsed one has a node twice.
template <std::size_t N>
struct Simplices {
  using Corners = std::array<Node, N>;
  std::vector<Corners> corners;
  Table<Node, std::vector<int>> at;

  template <class Id>
  Simplices(const Adjacency<Id, Node>& lists, std::size_t nodes) : at(nodes) {
    for (const Id id : lists.ids()) {
      std::ranges::copy(lists[id], corners.emplace_back().begin());
      for (const Node node : lists[id]) at[node].push_back(to_int(id));
    }
  }

  bool has(int k, Node node) const { return std::ranges::count(corners[k], node) > 0; }
  bool is_collapsed(int k) const { return std::set<Node>(corners[k].begin(), corners[k].end()).size() < N; }

  Corners with(int k, Node from, Node to) const {
    Corners changed = corners[k];
    std::ranges::replace(changed, from, to);
    return changed;
  }

  /// The link condition (Dey et al., 1999): the collapse keeps the topology if all that the two nodes' stars
  /// have in common lies in the simplices at their edge, and no two simplices become one.
  bool allow_collapse(Node from, Node to) const {
    std::set<Node> at_edge, at_target;
    for (const int k : at[to])
      (has(k, from) ? at_edge : at_target).insert(corners[k].begin(), corners[k].end());
    const auto is_shared = [&](Node node) { return at_target.contains(node) && !at_edge.contains(node); };
    return !at_edge.empty() && std::ranges::none_of(at[from], [&](int k) {
      const auto is_same = [&](int other) {
        return std::ranges::is_permutation(corners[other], with(k, from, to));
      };
      return std::ranges::any_of(corners[k], is_shared) ||
             (!has(k, to) && std::ranges::any_of(at[to], is_same));
    });
  }

  void collapse(Node from, Node to) {
    for (const int k : std::exchange(at[from], {})) {
      if (has(k, to)) {
        for (const Node node : corners[k]) std::erase(at[node], k);
      } else {
        at[to].push_back(k);
      }
      corners[k] = with(k, from, to);
    }
  }
};

/// The new ids of the members of groups; -1 for those that are gone.
template <class Id>
void renumber_members(std::vector<Group<Id>>& groups, const std::vector<int>& new_ids) {
  for (Group<Id>& group : groups) {
    for (Id& member : group.members) member = static_cast<Id>(new_ids[to_int(member)]);
    std::erase(group.members, static_cast<Id>(-1));
  }
}

class SliverCollapser {
 public:
  SliverCollapser(Elements& elements, double detail, const std::set<int>& fixed_patches)
      : elements_(elements),
        detail_(detail),
        cells_(elements.cell_nodes, elements.points.size()),
        facets_(elements.facets, elements.points.size()),
        is_fixed_(elements.points.size(), false),
        moves_(elements.points.size(), 0),
        is_named_(elements.facets.size(), false) {
    for (const int facet : elements.facets.ids()) {
      if (!fixed_patches.contains(elements.facet_patches[facet].id)) continue;
      for (const Node node : elements.facets[facet]) is_fixed_[node] = true;
    }
    for (const Group<int>& surface : elements.surfaces) {
      for (const int facet : surface.members) is_named_[facet] = true;
    }
  }

  /// Returns whether anything has changed.
  bool collapse_once() {
    std::multimap<double, int, std::greater<>> slivers;
    for (int cell = 0; cell < count_of(cells_.corners); ++cell) {
      if (is_sliver(cell)) slivers.emplace(stiffness(cells_.corners[cell]), cell);
    }
    bool has_changed = false;
    for (const auto& entry : slivers)
      has_changed =
          (is_sliver(entry.second) && (collapse_best_edge(entry.second) || slide_corners(entry.second))) ||
          has_changed;
    return has_changed;
  }

  double largest_move() const { return std::ranges::max(moves_); }

  Elements result() const {
    Elements kept = elements_;
    kept.shapes.clear();
    kept.cell_nodes = {};
    kept.facets = {};
    kept.facet_patches.clear();
    std::vector<int> new_cells, new_facets;
    for (int cell = 0; cell < count_of(cells_.corners); ++cell)
      new_cells.push_back(
          cells_.is_collapsed(cell) ? -1 : to_int(kept.add(Shape::tetrahedron, cells_.corners[cell])));
    for (int facet = 0; facet < count_of(facets_.corners); ++facet) {
      new_facets.push_back(facets_.is_collapsed(facet) ? -1 : kept.facets.add(facets_.corners[facet]));
      if (new_facets.back() >= 0) kept.facet_patches.push_back(elements_.facet_patches[facet]);
    }
    renumber_members(kept.regions, new_cells);
    renumber_members(kept.surfaces, new_facets);
    return kept;
  }

 private:
  double stiffness(const std::array<Node, 4>& corners) const {
    return stiffness_of_tetrahedron(elements_.points, corners);
  }
  bool is_sliver(int cell) const {
    return stiffness(cells_.corners[cell]) * square(detail_) > 1 && !cells_.is_collapsed(cell);
  }

  Vec3 normal_of(const std::array<Node, 3>& corners) const {
    const Vec3& origin = elements_.points[corners[0]];
    return (elements_.points[corners[1]] - origin).cross(elements_.points[corners[2]] - origin).normalized();
  }

  /// Whether a facet has a cell on one side only.
  bool is_outer(int facet) const {
    const std::array<Node, 3>& corners = facets_.corners[facet];
    return std::ranges::count_if(cells_.at[corners[0]], [&](int cell) {
             return cells_.has(cell, corners[1]) && cells_.has(cell, corners[2]);
           }) < 2;
  }

  /// How far the surfaces, and the curves between them, move. Infinite if the collapse is not allowed.
  double move_of_surfaces(Node from, Node to) const {
    constexpr double rounding = 1e-6;
    if (facets_.at[from].empty()) return 0;
    if (!facets_.allow_collapse(from, to)) return infinity;
    const Vec3& start = elements_.points[from];
    const Vec3& end = elements_.points[to];
    double move = 0;
    std::map<Node, std::vector<int>> patches_at_edges;
    for (const int facet : facets_.at[from]) {
      const Vec3 normal = normal_of(facets_.corners[facet]);
      const double off_plane = std::abs(normal.dot(end - start));
      if (!is_named_[facet] && off_plane > rounding * detail_ && is_outer(facet)) return infinity;
      if (!facets_.has(facet, to) &&
          normal_of(facets_.with(facet, from, to)).dot(normal) < least_facet_cosine)
        return infinity;
      move = std::max(move, off_plane);
      for (const Node node : facets_.corners[facet])
        patches_at_edges[node].push_back(elements_.facet_patches[facet].id);
    }
    for (const auto& [node, patches] : patches_at_edges) {
      const bool is_curve = patches.size() != 2 || patches[0] != patches[1];
      if (is_curve && node != from && node != to)
        move = std::max(move, distance_to_segment(start, elements_.points[node], end));
    }
    return move == 0 ? 0 : move + moves_[from];
  }

  /// The factor by which the stiffest cell at a node changes.
  double change_in_stiffness(Node from, Node to) const {
    double before = 0;
    double after = 0;
    for (const int cell : cells_.at[from]) {
      before = std::max(before, stiffness(cells_.corners[cell]));
      if (!cells_.has(cell, to)) after = std::max(after, stiffness(cells_.with(cell, from, to)));
    }
    return after == 0 ? infinity : after / before;
  }

  bool collapse_best_edge(int cell) {
    double best = least_gain;
    std::optional<std::pair<Node, Node>> chosen;
    for (const Node from : cells_.corners[cell]) {
      for (const Node to : cells_.corners[cell]) {
        if (from == to || is_fixed_[from]) continue;
        const double change = change_in_stiffness(from, to);
        if (!(change < best) || move_of_surfaces(from, to) > detail_ || !cells_.allow_collapse(from, to) ||
            strands_a_facet(from, to))
          continue;
        best = change;
        chosen = {from, to};
      }
    }
    if (!chosen) return false;
    const auto [from, to] = *chosen;
    moves_[to] = std::max(moves_[to], move_of_surfaces(from, to));
    cells_.collapse(from, to);
    facets_.collapse(from, to);
    return true;
  }

  /// The projection onto the directions in which a node can move without changing any surface.
  Mat3 freedom_of(Node node) const {
    constexpr double rounding = 1e-9;
    const std::vector<int>& facets = facets_.at[node];
    if (facets.empty()) return Mat3::Identity();
    const Vec3 normal = normal_of(facets_.corners[facets[0]]);
    std::map<Node, int> uses;
    for (const int facet : facets) {
      const bool is_same_patch = elements_.facet_patches[facet].id == elements_.facet_patches[facets[0]].id;
      if (!is_same_patch || normal_of(facets_.corners[facet]).cross(normal).norm() > rounding)
        return Mat3::Zero();
      for (const Node corner : facets_.corners[facet]) ++uses[corner];
    }
    const bool is_on_rim = std::ranges::any_of(uses, [](const auto& entry) { return entry.second == 1; });
    return is_on_rim ? Mat3::Zero() : Mat3(Mat3::Identity() - normal * normal.transpose());
  }

  double stiffest_at(Node node) const {
    double stiffest = 0;
    for (const int cell : cells_.at[node]) stiffest = std::max(stiffest, stiffness(cells_.corners[cell]));
    return stiffest;
  }

  /// Moves each corner away from the opposite face. That mends a sliver whose corners all lie on flat
  /// surfaces.
  bool slide_corners(int cell) {
    constexpr std::array steps_in_details = {3.0, 1.0, 0.3, 0.1};
    const std::array<Node, 4> corners = cells_.corners[cell];
    bool has_moved = false;
    for (int k = 0; k < 4; ++k) {
      const Node node = corners[k];
      const Vec3 away = (k % 2 == 0 ? -1 : 1) *
                        normal_of({corners[(k + 1) % 4], corners[(k + 2) % 4], corners[(k + 3) % 4]});
      const Vec3 direction = (freedom_of(node) * away).normalized();
      if (is_fixed_[node] || direction.isZero()) continue;
      double best = stiffest_at(node);
      for (const double step : steps_in_details) {
        const Vec3 before =
            std::exchange(elements_.points[node], elements_.points[node] + step * detail_ * direction);
        const double trial = stiffest_at(node);
        has_moved = has_moved || trial < least_gain * best;
        if (trial >= best) elements_.points[node] = before;
        best = std::min(best, trial);
      }
    }
    return has_moved;
  }

  /// Whether a facet would be left without any cell.
  bool strands_a_facet(Node from, Node to) const {
    return std::ranges::any_of(facets_.at[from], [&](int facet) {
      if (facets_.has(facet, to)) return false;
      const std::array<Node, 3> moved = facets_.with(facet, from, to);
      const auto holds_it = [&](int cell) {
        if (cells_.has(cell, from) && cells_.has(cell, to)) return false;
        return std::ranges::all_of(moved, [&](Node node) { return node == to || cells_.has(cell, node); });
      };
      return std::ranges::none_of(cells_.at[from], holds_it) && std::ranges::none_of(cells_.at[to], holds_it);
    });
  }

  /// A change must lower the stiffness by this factor to count.
  static constexpr double least_gain = 0.8;
  /// A facet may turn by up to 60 degrees.
  static constexpr double least_facet_cosine = 0.5;

  Elements& elements_;
  double detail_;
  Simplices<4> cells_;
  Simplices<3> facets_;
  Table<Node, bool> is_fixed_;
  Table<Node, double> moves_;  ///< how far the surfaces at each node have moved so far
  std::vector<bool> is_named_;
};

}  // namespace

double collapse_slivers(Elements& elements, double detail, const std::set<int>& fixed_patches) {
  constexpr int most_passes = 8;
  SliverCollapser collapser(elements, detail, fixed_patches);
  int passes = 0;
  while (passes < most_passes && collapser.collapse_once()) ++passes;
  const double move = collapser.largest_move();
  elements = collapser.result();
  return move;
}

}  // namespace barywave
