#include "layout/simplify/snapping.hpp"

#include <algorithm>
#include <map>

#include "layout/polygons/edge_index.hpp"

namespace barywave {
namespace {

/// As fractions of the local cell size. A long edge may bound a line, whose impedance must not change.
constexpr double snap_of_short_edges = 0.25;
constexpr double snap_of_long_edges = 0.06;

class Snapper {
 public:
  Snapper(std::span<const Ring> settled, const Region& region, const SimplifyLimits& limits)
      : region_(region), limits_(limits) {
    std::vector<Box> boxes;
    for (const Ring& ring : settled) {
      for (int k = 0; k < ring.count(); ++k) {
        edges_.emplace_back(ring.at(k), ring.at(k + 1).point);
        boxes.push_back(flat_box(Box2(ring.at(k).point).extend(ring.at(k + 1).point)));
      }
    }
    index_ = BoxIndex(boxes);
  }

  void snap(Ring& ring) {
    Ring moved = ring;
    for (int k = 0; k < ring.count(); ++k) moved.vertices[k].point = snapped_vertex(ring, k);
    std::vector<RingVertex> vertices;
    for (int k = 0; k < moved.count(); ++k) {
      if (moved.at(k).point == moved.at(k + 1).point) continue;
      vertices.push_back(moved.at(k));
      if (moved.at(k).sweep != 0) continue;
      for (const auto& entry : vertices_beside(moved, k))
        vertices.push_back({entry.second, moved.at(k).size});
    }
    if (vertices.size() >= 3) ring.vertices = std::move(vertices);
  }

  double largest_move() const { return largest_move_; }

 private:
  /// How far the edge after the vertex k may move sideways.
  double freedom_of_edge(const Ring& ring, int k, double other_size) const {
    const double size = std::min({ring.at(k).size, ring.at(k + 1).size, other_size});
    const bool is_long = (ring.at(k + 1).point - ring.at(k).point).norm() > 2 * size;
    return limits_.allowed(is_long ? snap_of_long_edges : snap_of_short_edges, size);
  }

  bool may_move(const Ring& ring, int k, const Vec2& target, double other_size) const {
    const RingVertex& vertex = ring.at(k);
    const Vec2 move = target - vertex.point;
    if (move.norm() > limits_.allowed(snap_of_short_edges, std::min(vertex.size, other_size))) return false;
    for (int side = 0; side < 4; ++side) {
      const bool is_in_side =
          region_.is_cut[side] && region_.distance_to_side(vertex.point, side) < same_height;
      if (is_in_side && region_.distance_to_side(target, side) > same_height) return false;
    }
    return std::ranges::all_of(std::array{k - 1, k}, [&](int edge) {
      const Vec2 direction = (ring.at(edge + 1).point - ring.at(edge).point).normalized();
      return std::abs(cross(direction, move)) <= freedom_of_edge(ring, edge, other_size);
    });
  }

  /// A vertex is preferred to an edge.
  Vec2 snapped_vertex(const Ring& ring, int k) {
    const Vec2& point = ring.at(k).point;
    Vec2 best = point;
    std::pair<bool, double> best_rank = {true, infinity};
    for (const int found :
         index_.near(flat_box(Box2(point)), limits_.allowed(snap_of_short_edges, ring.at(k).size))) {
      const auto& [start, end] = edges_[found];
      for (const bool is_edge : {false, true}) {
        if (is_edge && start.sweep != 0) continue;
        const Vec2 target = is_edge ? nearest_on_segment(point, start.point, end) : start.point;
        const std::pair rank = {is_edge, (target - point).norm()};
        if (rank >= best_rank || !may_move(ring, k, target, start.size)) continue;
        best_rank = rank;
        best = target;
      }
    }
    largest_move_ = std::max(largest_move_, (best - point).norm());
    return best;
  }

  /// The settled vertices that the edge after the vertex k almost meets, by their position along it.
  std::map<double, Vec2> vertices_beside(const Ring& ring, int k) {
    const Vec2& from = ring.at(k).point;
    const Vec2& to = ring.at(k + 1).point;
    std::map<double, Vec2> found;
    if (region_.is_on_cut(from, to)) return found;
    const Vec2 direction = (to - from).normalized();
    for (const int edge : index_.near(flat_box(Box2(from).extend(to)), freedom_of_edge(ring, k, infinity))) {
      const RingVertex& vertex = edges_[edge].first;
      const double along = direction.dot(vertex.point - from);
      const double distance = std::abs(cross(direction, vertex.point - from));
      // A vertex that is nearer to an end than to the edge belongs to the neighbouring edge.
      const double margin = std::max(distance, same_height);
      if (along <= margin || along >= (to - from).norm() - margin ||
          distance > freedom_of_edge(ring, k, vertex.size))
        continue;
      found[along] = vertex.point;
      largest_move_ = std::max(largest_move_, distance);
    }
    return found;
  }

  const Region& region_;
  SimplifyLimits limits_;
  std::vector<std::pair<RingVertex, Vec2>> edges_;  ///< the start and the end of each settled edge
  BoxIndex index_;
  double largest_move_ = 0;
};

}  // namespace

double snap_rings(std::span<Ring> moving, std::span<const Ring> settled, const Region& region,
                  const SimplifyLimits& limits) {
  Snapper snapper(settled, region, limits);
  for (Ring& ring : moving) snapper.snap(ring);
  return snapper.largest_move();
}

}  // namespace barywave
