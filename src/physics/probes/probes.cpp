#include "physics/probes/probes.hpp"

#include <queue>
#include <random>

#include "core/errors.hpp"

namespace barywave {
namespace {

/// The cells that the box touches, and their neighbours.
Submesh submesh_around(const Space& space, const Box& box) {
  return space.submesh([&](const Box& cell) { return cell.exteriorDistance(box) <= cell.diagonal().norm(); });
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
bool add_walk(const Submesh& submesh, int from, int to, const Vec3& a, const Vec3& b, Stencil& stencil) {
  const auto leaving = group_by<int, Signed<int>>(count_of(submesh.points), [&](const auto& emit) {
    for (int i = 0; i < count_of(submesh.edges); ++i) {
      emit(submesh.edges[i].from, Signed(i, 1));
      emit(submesh.edges[i].to, Signed(i, -1));
    }
  });
  const auto end_of = [&](Signed<int> step, int sense) {
    return sense * step.sign() > 0 ? submesh.edges[step.id()].to : submesh.edges[step.id()].from;
  };
  std::vector<double> cost(submesh.points.size(), infinity);
  std::vector<Signed<int>> arrival(submesh.points.size());
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  queue.emplace(cost[from] = 0, from);
  for (; !queue.empty() && queue.top().second != to;) {
    const auto [so_far, node] = queue.top();
    queue.pop();
    for (const Signed<int> step : leaving[node]) {
      const int next = end_of(step, 1);
      const double total = so_far + (submesh.points[next] - submesh.points[node]).norm() +
                           4 * distance_to_segment(submesh.points[next], a, b);
      if (total >= cost[next]) continue;
      arrival[next] = step;
      queue.emplace(cost[next] = total, next);
    }
  }
  if (queue.empty()) return false;
  for (int node = to; node != from; node = end_of(arrival[node], -1)) {
    const Submesh::Link& edge = submesh.edges[arrival[node].id()];
    if (!edge.metal) stencil.terms.push_back({edge.id, static_cast<double>(arrival[node].sign())});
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
  const SpaceProperties& facts = space.facts();
  bad_input(
      "{}: {} is outside the mesh, or inside metal. The mesh spans {} to {}. Move the point, or check the "
      "units.",
      where, facts.unit.text(point), facts.unit.text(facts.own_bounds.min()),
      facts.unit.text(facts.own_bounds.max()));
}

}  // namespace

std::array<Stencil, 3> point_stencils(const Space& space, const Vec3& point, Field field,
                                      const std::string& where) {
  const auto stencils = space.field_at(point, field);
  if (!stencils) outside(space, point, where);
  return *stencils;
}

Stencil dipole_stencil(const Space& space, const Source& source, const std::string& where) {
  const std::array<Stencil, 3> components =
      point_stencils(space, to_vec(source.position), Field::e, where + ".position");
  Stencil stencil;
  for (int axis = 0; axis < 3; ++axis)
    stencil.add(components[axis], to_vec(source.direction).normalized()[axis]);
  stencil.compress();
  if (stencil.terms.empty())
    bad_input("{}: the dipole lies along a metal surface, which shorts it. Move or turn it.", where);
  return stencil;
}

Stencil voltage_stencil(const Space& space, const std::vector<Triple>& path, const std::string& where) {
  const Submesh submesh = submesh_around(space, box_of(path));
  const std::vector<int> conductors = conductors_of(submesh);
  const Box& bounds = space.facts().bounds;
  Stencil stencil;
  int previous = -1;
  for (std::size_t k = 0; k < path.size(); ++k) {
    const Vec3 point = to_vec(path[k]);
    const bool inside = space.field_at(point, Field::e).has_value();
    const int node = nearest_node(submesh, point, [&](int n) { return inside || conductors[n] >= 0; });
    if (node < 0 || bounds.exteriorDistance(point) > 0.02 * bounds.diagonal().norm())
      outside(space, point, where);
    if (k > 0 && !add_walk(submesh, previous, node, to_vec(path[k - 1]), point, stencil)) {
      bad_input("{}: no edges lead to {} from the point before it. Add points that go around the gap.", where,
                space.facts().unit.text(point));
    }
    previous = node;
    // From an end of the path to its nearest node.
    const auto field = space.field_at((point + submesh.points[node]) / 2, Field::e);
    if (!inside || !field || (k > 0 && k + 1 < path.size())) continue;
    for (int axis = 0; axis < 3; ++axis)
      stencil.add((*field)[axis], (k == 0 ? 1 : -1) * (submesh.points[node] - point)[axis]);
  }
  stencil.compress();
  return stencil;
}

Stencil current_stencil(const Space& space, const std::vector<Triple>& path, const std::string& where) {
  const Box box = box_of(path);
  const Submesh submesh = submesh_around(space, box);
  // The small offset keeps a loop drawn in a plane of nodes from grazing them.
  const auto corner = [&](std::size_t k) -> Vec3 {
    return to_vec(path[k]) + 1e-7 * box.diagonal().norm() * generic_direction();
  };
  Vector pierces = Vector::Zero(count_of(submesh.edges));
  for (int i = 0; i < pierces.size(); ++i) {
    for (std::size_t k = 1; k + 1 < path.size(); ++k) {
      pierces[i] += crossing(submesh.points[submesh.edges[i].from], submesh.points[submesh.edges[i].to],
                             corner(0), corner(k), corner(k + 1));
    }
  }
  const Vector weights = submesh.circulation(pierces);
  Stencil stencil{Field::h, {}};
  for (int i = 0; i < weights.size(); ++i) stencil.terms.push_back({submesh.faces[i].id, weights[i]});
  stencil.compress();
  if (stencil.terms.empty())
    bad_input(
        "{}: the loop does not run through the mesh around any edge. Make it larger, or move it off the "
        "metal.",
        where);
  return stencil;
}

// Single edges reach every nook. But their near fields grow as the cells shrink, and leave round-off that
// would drown the modes in single precision. So most of the work is done by a few broad, smooth clouds of
// current.
Stencil random_source_stencil(const Space& space, double frequency) {
  const SpaceProperties& facts = space.facts();
  std::mt19937 random(2);
  std::normal_distribution<double> normal;
  Stencil stencil;
  for (const int edge : random_edges(space, 512, 2)) stencil.terms.push_back({edge, normal(random)});
  const double radius =
      std::min(c0 / (10 * frequency * facts.largest_index), facts.bounds.sizes().maxCoeff() / 6);
  for (int clouds = 0, attempt = 0; clouds < 8 && attempt < 40; ++attempt) {
    const Vec3 centre = facts.bounds.min() + facts.bounds.sizes().cwiseProduct(Vec3::NullaryExpr([&] {
      return std::generate_canonical<double, 53>(random);
    }));
    const Vec3 direction = Vec3::NullaryExpr([&] { return normal(random); });
    const Submesh submesh =
        space.submesh([&](const Box& cell) { return cell.exteriorDistance(centre) < radius; });
    Stencil cloud;
    double total = 0;
    for (const Submesh::Link& edge : submesh.edges) {
      const Vec3 &from = submesh.points[edge.from], &to = submesh.points[edge.to];
      const double density = 1 - ((from + to) / 2 - centre).squaredNorm() / square(radius);
      if (!edge.metal && density > 0)
        total += std::abs(cloud.terms
                              .emplace_back(StencilTerm{
                                  edge.id, square(density) * edge.permittance * direction.dot(to - from)})
                              .weight);
    }
    if (total == 0) continue;
    stencil.add(cloud, 10 * std::sqrt(count_of(cloud.terms)) / total);
    ++clouds;
  }
  stencil.compress();
  return stencil;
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
