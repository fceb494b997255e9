#include "physics/planar/signal_surface.hpp"

#include <map>
#include <queue>
#include <set>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "mesh/conductors.hpp"

namespace barywave {
namespace {

/// The current that one ampere through a stencil delivers to a conductor, up to its sign.
double feed_current_into(int conductor, const Stencil& stencil, const Mesh& mesh,
                         const Table<Node, int>& conductors) {
  double current = 0;
  for (const auto& [edge, weight] : stencil.terms) {
    const auto [from, to] = mesh.edge_nodes[Edge{edge}];
    if (conductors[from] == conductor) current += weight;
    if (conductors[to] == conductor) current -= weight;
  }
  return current;
}

/// The signal conductor is the one with the smallest bounding box. This also checks that every feed ends on
/// it, and that all other conductors are ground planes.
int find_signal_conductor(const Domain& domain, const Table<Node, int>& conductors,
                          const std::vector<Stencil>& feeds, const std::string& where) {
  const Mesh& mesh = domain.mesh;
  std::vector<Box> boxes(std::ranges::max(conductors) + 1);
  for (const Node node : mesh.nodes()) {
    if (conductors[node] >= 0) boxes[conductors[node]].extend(mesh.points[node]);
  }
  if (boxes.size() < 2)
    bad_input(
        "{}: the planar engine needs a conductor and a separate reference plane, and all the metal here is "
        "one piece. Use dsi or yee.",
        where);
  constexpr double tie_breaker = 1e-6;  // Between conductors of equal size, the position decides.
  const auto size = [&](int k) {
    return boxes[k].diagonal().norm() - tie_breaker * boxes[k].center().dot(generic_direction());
  };
  int signal = 0;
  for (int k = 1; k < count_of(boxes); ++k) {
    if (size(k) < size(signal)) signal = k;
  }
  constexpr double least_current_fraction = 0.9;
  for (const Stencil& stencil : feeds) {
    if (std::abs(feed_current_into(signal, stencil, mesh, conductors)) < least_current_fraction)
      bad_input(
          "{}: the planar engine has one conductor, the one at {}, and a port or part does not end on it. It "
          "knows no coupling across gaps. Use dsi or yee.",
          where, mesh.unit.text(boxes[signal].center()));
  }
  const Box bounds = mesh.bounds();
  for (int k = 0; k < count_of(boxes); ++k) {
    // A ground plane spans the model along two axes.
    constexpr double least_span = 0.999;
    const auto axes_spanned = (boxes[k].sizes().array() > least_span * bounds.sizes().array()).count();
    if (k != signal && axes_spanned < 2)
      bad_input(
          "{}: the metal at {} is neither the signal conductor nor a reference plane. The planar engine "
          "knows no coupling across gaps. Use dsi or yee.",
          where, mesh.unit.text(boxes[k].center()));
  }
  return signal;
}

/// For each node of the mesh, the nearest point of the surface; -1 if none can be reached. As in Dijkstra's
/// algorithm, a front spreads along the edges, and a node takes its neighbour's point if that is nearer.
Table<Node, int> nearest_surface_points(const Mesh& mesh, const SignalSurface& surface) {
  const auto neighbours = group_by<Node, Node>(count_of(mesh.points), [&](const auto& emit) {
    for (const auto& [a, b] : mesh.edge_nodes) {
      emit(a, b);
      emit(b, a);
    }
  });
  Table<Node, int> nearest = surface.point_of;
  const auto distance = [&](Node node, int point) {
    return point < 0 ? infinity : (mesh.points[node] - surface.points[point]).norm();
  };
  std::priority_queue<std::pair<double, Node>, std::vector<std::pair<double, Node>>, std::greater<>> queue;
  for (const Node node : mesh.nodes()) {
    if (nearest[node] >= 0) queue.emplace(0, node);
  }
  while (!queue.empty()) {
    const Node node = queue.top().second;
    queue.pop();
    for (const Node next : neighbours[node]) {
      const double offered = distance(next, nearest[node]);
      if (offered >= distance(next, nearest[next])) continue;
      nearest[next] = nearest[node];
      queue.emplace(offered, next);
    }
  }
  return nearest;
}

/// The position on some of the surface's polygons that is nearest to a point, as barycentric weights of three
/// vertices.
std::array<StencilTerm, 3> nearest_on_polygons(const SignalSurface& surface, std::span<const int> polygons,
                                               const Vec3& point) {
  std::array<StencilTerm, 3> nearest{};
  double least_distance = infinity;
  for (const int polygon : polygons) {
    const auto loop = surface.polygons[polygon];
    for (std::size_t k = 2; k < loop.size(); ++k) {
      const std::array corners = {surface.points[loop[0]], surface.points[loop[k - 1]],
                                  surface.points[loop[k]]};
      const Vec3 weights = nearest_in_triangle(corners, point);
      const double distance =
          (weights[0] * corners[0] + weights[1] * corners[1] + weights[2] * corners[2] - point).norm();
      if (distance >= least_distance) continue;
      least_distance = distance;
      nearest = {{{loop[0], weights[0]}, {loop[k - 1], weights[1]}, {loop[k], weights[2]}}};
    }
  }
  return nearest;
}

/// Fills `surface.nearest`, by searching the polygons around each node's nearest point.
void find_nearest_positions(const Mesh& mesh, SignalSurface& surface) {
  const auto polygons_at = group_by<int, int>(count_of(surface.points), [&](const auto& emit) {
    for (const int polygon : surface.polygons.ids()) {
      for (const int point : surface.polygons[polygon]) emit(point, polygon);
    }
  });
  const Table<Node, int> nearest = nearest_surface_points(mesh, surface);
  surface.nearest = Adjacency<Node, StencilTerm>(std::vector<int>(mesh.points.size(), 3));
  parallel_for<Node>(count_of(mesh.points), [&](Node node) {
    if (nearest[node] < 0) return;
    const std::array<StencilTerm, 3> terms =
        nearest_on_polygons(surface, polygons_at[nearest[node]], mesh.points[node]);
    std::ranges::copy(terms, surface.nearest[node].begin());
  });
}

}  // namespace

Vec3 nearest_in_triangle(const std::array<Vec3, 3>& corners, const Vec3& point) {
  const Vec3 normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
  Vec3 best = Vec3::NullaryExpr([&](Eigen::Index k) {
    return normal.dot((corners[(k + 1) % 3] - point).cross(corners[(k + 2) % 3] - point)) /
           normal.squaredNorm();
  });
  if (best.minCoeff() >= 0) return best;
  // The point's projection is outside the triangle, so the nearest position is on a side.
  double least_distance = infinity;
  for (int k = 0; k < 3; ++k) {
    const Vec3 along = corners[(k + 1) % 3] - corners[k];
    const double fraction = std::clamp(along.dot(point - corners[k]) / along.squaredNorm(), 0.0, 1.0);
    const double distance = (corners[k] + fraction * along - point).norm();
    if (distance < least_distance) {
      least_distance = distance;
      best = (1 - fraction) * Vec3::Unit(k) + fraction * Vec3::Unit((k + 1) % 3);
    }
  }
  return best;
}

double SignalSurface::area(int polygon) const {
  const auto loop = polygons[polygon];
  Vec3 sum = Vec3::Zero();
  for (std::size_t k = 2; k < loop.size(); ++k)
    sum += (points[loop[k - 1]] - points[loop[0]]).cross(points[loop[k]] - points[loop[0]]);
  return sum.norm() / 2;
}

SignalSurface signal_surface(const Domain& domain, const std::vector<Stencil>& feeds,
                             const std::string& where) {
  const Mesh& mesh = domain.mesh;
  const Table<Node, int> conductors = find_conductors(mesh, domain.metal_faces);
  const int signal = find_signal_conductor(domain, conductors, feeds, where);
  SignalSurface surface;
  std::map<Node, int> numbers;
  for (const Node node : mesh.nodes()) {
    surface.grounded.add(conductors[node] >= 0 && conductors[node] != signal);
    if (conductors[node] != signal) {
      surface.point_of.add(-1);
      continue;
    }
    // The copies of a node on the two sides of a sheet become one point.
    const auto [entry, is_new] = numbers.try_emplace(original_of(mesh, node), count_of(numbers));
    surface.point_of.add(entry->second);
    if (is_new) surface.points.push_back(mesh.points[node]);
  }
  std::map<std::set<int>, int> polygons;
  for (const Face face : mesh.faces()) {
    if (!domain.metal_faces[face] || surface.point_of[mesh.face_nodes[face][0]] < 0) continue;
    std::vector<int> loop;
    for (const Node node : mesh.face_nodes[face]) loop.push_back(surface.point_of[node]);
    const auto [entry, is_new] = polygons.try_emplace({loop.begin(), loop.end()}, count_of(polygons));
    if (is_new) surface.polygons.add(loop);
    surface.sides.resize(polygons.size());
    surface.sides[entry->second].push_back(face);
  }
  find_nearest_positions(mesh, surface);
  return surface;
}

}  // namespace barywave
