#include "physics/probes.hpp"

#include <queue>
#include <random>

#include "core/fail.hpp"

namespace barywave {
namespace {

/// The cells that the box touches, and their neighbours.
Piece piece_around(const Space& space, const Box& box) {
  return space.piece([&](const Box& cell) { return cell.exteriorDistance(box) <= cell.diagonal().norm(); });
}

Box box_of(const std::vector<Triple>& path) {
  Box box;
  for (const Triple& point : path) box.extend(to_vec(point));
  return box;
}

double distance_to_segment(const Vec3& point, const Vec3& a, const Vec3& b) {
  const double share = a == b ? 0 : std::clamp((point - a).dot(b - a) / (b - a).squaredNorm(), 0.0, 1.0);
  return (a + share * (b - a) - point).norm();
}

/// Adds the edges of the cheapest walk between two nodes (Dijkstra), where straying from the segment a-b
/// costs.
bool add_walk(const Piece& piece, int from, int to, const Vec3& a, const Vec3& b, Tap& tap) {
  const auto leaving = group_by<int, Signed<int>>(count_of(piece.points), [&](const auto& emit) {
    for (int i = 0; i < count_of(piece.edges); ++i) {
      emit(piece.edges[i].from, Signed(i, 1));
      emit(piece.edges[i].to, Signed(i, -1));
    }
  });
  const auto end_of = [&](Signed<int> step, int sense) {
    return sense * step.sign() > 0 ? piece.edges[step.id()].to : piece.edges[step.id()].from;
  };
  std::vector<double> cost(piece.points.size(), infinity);
  std::vector<Signed<int>> arrival(piece.points.size());
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  queue.emplace(cost[from] = 0, from);
  for (; !queue.empty() && queue.top().second != to;) {
    const auto [so_far, node] = queue.top();
    queue.pop();
    for (const Signed<int> step : leaving[node]) {
      const int next = end_of(step, 1);
      const double total = so_far + (piece.points[next] - piece.points[node]).norm() +
                           4 * distance_to_segment(piece.points[next], a, b);
      if (total >= cost[next]) continue;
      arrival[next] = step;
      queue.emplace(cost[next] = total, next);
    }
  }
  if (queue.empty()) return false;
  for (int node = to; node != from; node = end_of(arrival[node], -1)) {
    const Piece::Link& edge = piece.edges[arrival[node].id()];
    if (!edge.metal) tap.terms.push_back({edge.id, static_cast<double>(arrival[node].sign())});
  }
  return true;
}

/// +1 or -1 where the segment p-q passes through the triangle, along or against its normal; otherwise 0.
int crossing(const Vec3& p, const Vec3& q, const Vec3& a, const Vec3& b, const Vec3& c) {
  const Vec3 normal = (b - a).cross(c - a);
  const bool ends_above = normal.dot(q - a) > 0;
  if ((normal.dot(p - a) > 0) == ends_above) return 0;
  const auto inside = [&](const Vec3& u, const Vec3& v) {
    return ((u - p).cross(v - p).dot(q - p) > 0) == ends_above;
  };
  if (!inside(a, b) || !inside(b, c) || !inside(c, a)) return 0;
  return ends_above ? 1 : -1;
}

[[noreturn]] void outside(const Space& space, const Vec3& point, const std::string& where) {
  const SpaceFacts& facts = space.facts();
  bad_input(
      "{}: {} is outside the mesh, or inside metal. The mesh spans {} to {}. Move the point, or check the "
      "units.",
      where, facts.unit.text(point), facts.unit.text(facts.own_bounds.min()),
      facts.unit.text(facts.own_bounds.max()));
}

}  // namespace

std::array<Tap, 3> point_taps(const Space& space, const Vec3& point, Field field, const std::string& where) {
  const auto taps = space.field_at(point, field);
  if (!taps) outside(space, point, where);
  return *taps;
}

Tap dipole_tap(const Space& space, const Source& source, const std::string& where) {
  const std::array<Tap, 3> components =
      point_taps(space, to_vec(source.position), Field::e, where + ".position");
  Tap tap;
  for (int axis = 0; axis < 3; ++axis) tap.add(components[axis], to_vec(source.direction).normalized()[axis]);
  tap.compress();
  if (tap.terms.empty())
    bad_input("{}: the dipole lies along a metal surface, which shorts it. Move or turn it.", where);
  return tap;
}

Tap voltage_tap(const Space& space, const std::vector<Triple>& path, const std::string& where) {
  const Piece piece = piece_around(space, box_of(path));
  const std::vector<int> conductors = conductors_of(piece);
  const Box& bounds = space.facts().bounds;
  Tap tap;
  int previous = -1;
  for (std::size_t k = 0; k < path.size(); ++k) {
    const Vec3 point = to_vec(path[k]);
    const bool inside = space.field_at(point, Field::e).has_value();
    const int node = nearest_node(piece, point, [&](int n) { return inside || conductors[n] >= 0; });
    if (node < 0 || bounds.exteriorDistance(point) > 0.02 * bounds.diagonal().norm())
      outside(space, point, where);
    if (k > 0 && !add_walk(piece, previous, node, to_vec(path[k - 1]), point, tap)) {
      bad_input("{}: no edges lead to {} from the point before it. Add points that go around the gap.", where,
                space.facts().unit.text(point));
    }
    previous = node;
    // From an end of the path to its nearest node.
    const auto field = space.field_at((point + piece.points[node]) / 2, Field::e);
    if (!inside || !field || (k > 0 && k + 1 < path.size())) continue;
    for (int axis = 0; axis < 3; ++axis)
      tap.add((*field)[axis], (k == 0 ? 1 : -1) * (piece.points[node] - point)[axis]);
  }
  tap.compress();
  return tap;
}

Tap current_tap(const Space& space, const std::vector<Triple>& path, const std::string& where) {
  const Box box = box_of(path);
  const Piece piece = piece_around(space, box);
  // The small offset keeps a loop drawn in a plane of nodes from grazing them.
  const auto corner = [&](std::size_t k) -> Vec3 {
    return to_vec(path[k]) + 1e-7 * box.diagonal().norm() * generic_direction();
  };
  Vector pierces = Vector::Zero(count_of(piece.edges));
  for (int i = 0; i < pierces.size(); ++i) {
    for (std::size_t k = 1; k + 1 < path.size(); ++k) {
      pierces[i] += crossing(piece.points[piece.edges[i].from], piece.points[piece.edges[i].to], corner(0),
                             corner(k), corner(k + 1));
    }
  }
  const Vector weights = piece.circulation(pierces);
  Tap tap{Field::h, {}};
  for (int i = 0; i < weights.size(); ++i) tap.terms.push_back({piece.faces[i].id, weights[i]});
  tap.compress();
  if (tap.terms.empty())
    bad_input(
        "{}: the loop does not run through the mesh around any edge. Make it larger, or move it off the "
        "metal.",
        where);
  return tap;
}

// Single edges reach every nook. But their near fields grow as the cells shrink, and leave round-off that
// would drown the modes in single precision. So most of the work is done by a few broad, smooth clouds of
// current.
Tap stirring_tap(const Space& space, double frequency) {
  const SpaceFacts& facts = space.facts();
  std::mt19937 random(2);
  std::normal_distribution<double> normal;
  Tap tap;
  for (const int edge : random_edges(space, 512, 2)) tap.terms.push_back({edge, normal(random)});
  const double radius =
      std::min(c0 / (10 * frequency * facts.largest_index), facts.bounds.sizes().maxCoeff() / 6);
  for (int clouds = 0, attempt = 0; clouds < 8 && attempt < 40; ++attempt) {
    const Vec3 centre = facts.bounds.min() + facts.bounds.sizes().cwiseProduct(Vec3::NullaryExpr([&] {
      return std::generate_canonical<double, 53>(random);
    }));
    const Vec3 direction = Vec3::NullaryExpr([&] { return normal(random); });
    const Piece piece = space.piece([&](const Box& cell) { return cell.exteriorDistance(centre) < radius; });
    Tap cloud;
    double total = 0;
    for (const Piece::Link& edge : piece.edges) {
      const Vec3 &from = piece.points[edge.from], &to = piece.points[edge.to];
      const double density = 1 - ((from + to) / 2 - centre).squaredNorm() / square(radius);
      if (!edge.metal && density > 0)
        total += std::abs(
            cloud.terms
                .emplace_back(Term{edge.id, square(density) * edge.permittance * direction.dot(to - from)})
                .weight);
    }
    if (total == 0) continue;
    tap.add(cloud, 10 * std::sqrt(count_of(cloud.terms)) / total);
    ++clouds;
  }
  tap.compress();
  return tap;
}

std::vector<int> random_edges(const Space& space, int count, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<int> edges;
  for (int attempt = 0; attempt < 1000 * count && count_of(edges) < count; ++attempt) {
    if (const int edge = static_cast<int>(random() % space.facts().edges); !space.is_metal(edge))
      edges.push_back(edge);
  }
  return edges;
}

}  // namespace barywave
