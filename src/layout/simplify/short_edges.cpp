#include "layout/simplify/short_edges.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <queue>

namespace barywave {
namespace {

/// All these are fractions of the local cell size. An edge under `short_length` is removed, if the outline
/// then stays within `local_error` of the original. A long edge, which may bound a line, may move only by
/// `long_edge_error`. A vertex that is within `straight_error` of a straight line is always removed.
constexpr double short_length = 0.7;
constexpr double local_error = 0.25;
constexpr double long_edge_error = 0.06;
constexpr double straight_error = 0.01;
constexpr int fewest_vertices = 4;

double distance_to_chain(const Vec2& point, const std::vector<Vec2>& chain) {
  double distance = infinity;
  for (std::size_t k = 1; k < chain.size(); ++k)
    distance = std::min(distance, (nearest_on_segment(point, chain[k - 1], chain[k]) - point).norm());
  return distance;
}

/// Works on a linked list of the vertices, each of which keeps its index. A short edge runs from b to c,
/// between the vertices a and d.
class EdgeRemover {
 public:
  EdgeRemover(const Ring& ring, const Region& region, const SimplifyLimits& limits)
      : original_(ring),
        region_(region),
        limits_(limits),
        vertices_(ring.vertices),
        is_removed_(ring.vertices.size()),
        remaining_(ring.count()) {
    for (int k = 0; k < remaining_; ++k) {
      next_.push_back((k + 1) % remaining_);
      previous_.push_back((k + remaining_ - 1) % remaining_);
    }
  }

  void run() {
    remove_straight_vertices(straight_error / 100);
    for (int k = 0; k < original_.count(); ++k) enqueue(k);
    while (!queue_.empty() && remaining_ > fewest_vertices) {
      const auto [length, b] = queue_.top();
      queue_.pop();
      if (is_removed_[b] || length != length_after(b)) continue;
      const int a = previous_[b];
      if (!level_step(b) && !collapse(b) && !drop_an_end(b)) continue;
      int k = previous_[previous_[a]];
      for (int changed = 0; changed < 6; ++changed, k = next_[k]) enqueue(k);
    }
    remove_straight_vertices(straight_error);
  }

  std::vector<RingVertex> result() const {
    std::vector<RingVertex> kept;
    for (int k = 0; k < original_.count(); ++k) {
      if (!is_removed_[k]) kept.push_back(vertices_[k]);
    }
    return kept;
  }

  double largest_error() const { return largest_error_; }

 private:
  using Entry = std::pair<double, int>;

  Vec2& point(int k) { return vertices_[k].point; }
  const Vec2& point(int k) const { return vertices_[k].point; }
  double length_after(int k) const { return (point(next_[k]) - point(k)).norm(); }
  double size_after(int k) const { return std::min(vertices_[k].size, vertices_[next_[k]].size); }
  bool is_long_after(int k) const { return length_after(k) > 2 * size_after(k); }

  void enqueue(int k) {
    if (!is_removed_[k] && vertices_[k].sweep == 0 && length_after(k) < short_length * size_after(k))
      queue_.emplace(length_after(k), k);
  }

  void unlink(int k) {
    next_[previous_[k]] = next_[k];
    previous_[next_[k]] = previous_[k];
    is_removed_[k] = true;
    --remaining_;
  }

  /// Whether a chain from the vertex `first` to the vertex `last` stays close to the original outline.
  bool accepts(const std::vector<Vec2>& chain, int first, int last, double allowed) {
    std::vector<Vec2> outline = {original_.at(first).point};
    for (int k = first; k != last; k = (k + 1) % original_.count())
      outline.push_back(original_.at(k + 1).point);
    // The original of an end that has moved may lie beside the next edge instead.
    std::vector<Vec2> extended = chain;
    extended.insert(extended.begin(), point(previous_[first]));
    extended.push_back(point(next_[last]));
    double error = 0;
    for (const Vec2& corner : outline) error = std::max(error, distance_to_chain(corner, extended));
    for (std::size_t k = 1; k + 1 < chain.size(); ++k)
      error = std::max(error, distance_to_chain(chain[k], outline));
    if (!(error <= allowed)) return false;
    largest_error_ = std::max(largest_error_, error);
    return true;
  }

  bool drop_vertex(int k, double fraction) {
    if (vertices_[k].is_fixed || remaining_ <= fewest_vertices) return false;
    const int before = previous_[k];
    const int after = next_[k];
    if (!accepts({point(before), point(after)}, before, after, limits_.allowed(fraction, vertices_[k].size)))
      return false;
    unlink(k);
    return true;
  }

  void remove_straight_vertices(double fraction) {
    for (int k = 0; k < original_.count(); ++k) {
      if (!is_removed_[k]) drop_vertex(k, fraction);
    }
  }

  bool drop_an_end(int b) {
    const int c = next_[b];
    return drop_vertex(b, is_long_after(previous_[b]) ? long_edge_error : local_error / 2) ||
           drop_vertex(c, is_long_after(c) ? long_edge_error : local_error / 2);
  }

  /// Moves two parallel edges with a step between them onto one line, so that their direction stays.
  bool level_step(int b) {
    constexpr double parallel_sine = 1e-6;
    const int a = previous_[b];
    const int c = next_[b];
    const int d = next_[c];
    if (vertices_[b].is_fixed || vertices_[c].is_fixed || remaining_ < fewest_vertices + 2) return false;
    const Vec2 before = point(b) - point(a);
    const Vec2 after = point(d) - point(c);
    const Vec2 normal = left_of(before).normalized();
    if (before.dot(after) <= 0 || std::abs(normal.dot(after)) > parallel_sine * after.norm()) return false;
    const Vec2 step = normal * normal.dot(point(c) - point(b));
    const double share = after.norm() / (before.norm() + after.norm());
    const Vec2 start = point(a) + share * step;
    const Vec2 end = point(d) - (1 - share) * step;
    const auto can_move = [&](int k, const Vec2& to) {
      return !vertices_[k].is_fixed || region_.is_on_cut(point(k), to);
    };
    const double size = std::min({size_after(a), size_after(c)});
    if (!can_move(a, start) || !can_move(d, end)) return false;
    if (!accepts({start, end}, a, d, limits_.allowed(long_edge_error, size))) return false;
    point(a) = start;
    point(d) = end;
    unlink(b);
    unlink(c);
    return true;
  }

  /// The one vertex that is to replace b and c. A long neighbour keeps its direction. Unless both are long,
  /// the area stays the same.
  Vec2 replacement_of(int b) const {
    const int a = previous_[b];
    const int c = next_[b];
    const Vec2 before = point(b) - point(a);
    const Vec2 after = point(next_[c]) - point(c);
    if (is_long_after(a) && is_long_after(c))
      return point(b) + cross(point(c) - point(b), after) / cross(before, after) * before;
    const Vec2 chord = point(next_[c]) - point(a);
    const double twice_area = cross(before, point(c) - point(a)) + cross(point(c) - point(a), chord);
    Vec2 start = (point(b) + point(c)) / 2;
    Vec2 direction = left_of(chord);
    if (is_long_after(a)) std::tie(start, direction) = std::pair(point(b), before);
    if (is_long_after(c)) std::tie(start, direction) = std::pair(point(c), after);
    return start + (twice_area - cross(start - point(a), chord)) / cross(direction, chord) * direction;
  }

  bool collapse(int b) {
    const int a = previous_[b];
    const int c = next_[b];
    const int d = next_[c];
    if (vertices_[b].is_fixed || vertices_[c].is_fixed) return false;
    const Vec2 replacement = replacement_of(b);
    if (!replacement.allFinite() || !region_.box.contains(replacement)) return false;
    if (!accepts({point(a), replacement, point(d)}, a, d, limits_.allowed(local_error, size_after(b))))
      return false;
    const bool keeps_b =
        (original_.at(b).point - replacement).norm() < (original_.at(c).point - replacement).norm();
    vertices_[keeps_b ? b : c] = {replacement, size_after(b)};
    unlink(keeps_b ? c : b);
    return true;
  }

  const Ring& original_;
  const Region& region_;
  SimplifyLimits limits_;
  std::vector<RingVertex> vertices_;
  std::vector<int> next_;
  std::vector<int> previous_;
  std::vector<bool> is_removed_;
  int remaining_;
  double largest_error_ = 0;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

double remove_short_edges(Ring& ring, const Region& region, const SimplifyLimits& limits) {
  EdgeRemover remover(ring, region, limits);
  remover.run();
  ring.vertices = remover.result();
  return remover.largest_error();
}

}  // namespace barywave
