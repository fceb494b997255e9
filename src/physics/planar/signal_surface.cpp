#include "physics/planar/signal_surface.hpp"

#include <map>
#include <queue>
#include <set>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "mesh/conductors.hpp"

namespace barywave {
namespace {

/// The conductor on which a port's current arrives; without ports, the smallest, or of equal ones the
/// highest.
int signal_conductor(const Domain& domain, const Table<Node, int>& conductors,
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
  const auto size = [&](int k) {
    return boxes[k].diagonal().norm() - 1e-6 * boxes[k].center().dot(generic_direction());
  };
  int signal = 0;
  for (int k = 1; k < count_of(boxes); ++k) signal = size(k) < size(signal) ? k : signal;
  for (const Stencil& stencil : feeds) {
    std::vector<double> arriving(boxes.size(), 0);
    for (const auto& [edge, weight] : stencil.terms) {
      for (const int end : {0, 1}) {
        if (const int conductor = conductors[mesh.edge_nodes[Edge{edge}][end]]; conductor >= 0)
          arriving[conductor] += end == 0 ? weight : -weight;
      }
    }
    if (std::abs(arriving[signal]) < 0.9)
      bad_input(
          "{}: the planar engine has one conductor, the one at {}, and a port or part does not end on it. It "
          "knows no coupling across gaps. Use dsi or yee.",
          where, mesh.unit.text(boxes[signal].center()));
  }
  const Box bounds = mesh.bounds();
  for (int k = 0; k < count_of(boxes); ++k) {
    // A reference plane spans the model along two axes.
    if (k != signal && (boxes[k].sizes().array() > 0.999 * bounds.sizes().array()).count() < 2)
      bad_input(
          "{}: the metal at {} is neither the signal conductor nor a reference plane. The planar engine "
          "knows no coupling across gaps. Use dsi or yee.",
          where, mesh.unit.text(boxes[k].center()));
  }
  return signal;
}

/// Spreads outwards along the edges, each node taking its neighbour's point if that is nearer than its own.
Table<Node, int> nearest_points(const Mesh& mesh, const SignalSurface& surface) {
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
      if (distance(next, nearest[node]) < distance(next, nearest[next]))
        queue.emplace(distance(next, nearest[next] = nearest[node]), next);
    }
  }
  return nearest;
}

void find_nearest(const Mesh& mesh, SignalSurface& surface) {
  const auto around = group_by<int, int>(count_of(surface.points), [&](const auto& emit) {
    for (const int polygon : surface.polygons.ids()) {
      for (const int point : surface.polygons[polygon]) emit(point, polygon);
    }
  });
  const Table<Node, int> nearest = nearest_points(mesh, surface);
  surface.nearest = Adjacency<Node, StencilTerm>(std::vector<int>(mesh.points.size(), 3));
  parallel_for<Node>(count_of(mesh.points), [&](Node node) {
    double least = infinity;
    for (const int polygon : nearest[node] < 0 ? std::span<const int>() : around[nearest[node]]) {
      const auto loop = surface.polygons[polygon];
      for (std::size_t k = 2; k < loop.size(); ++k) {
        const std::array corners = {surface.points[loop[0]], surface.points[loop[k - 1]],
                                    surface.points[loop[k]]};
        const Vec3 w = nearest_in_triangle(corners, mesh.points[node]);
        const double distance =
            (w[0] * corners[0] + w[1] * corners[1] + w[2] * corners[2] - mesh.points[node]).norm();
        if (distance >= least) continue;
        least = distance;
        std::ranges::copy(std::array<StencilTerm, 3>{{{loop[0], w[0]}, {loop[k - 1], w[1]}, {loop[k], w[2]}}},
                          surface.nearest[node].begin());
      }
    }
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
  double least = infinity;
  for (int k = 0; k < 3; ++k) {
    const Vec3 along = corners[(k + 1) % 3] - corners[k];
    const double share = std::clamp(along.dot(point - corners[k]) / along.squaredNorm(), 0.0, 1.0);
    if (const double distance = (corners[k] + share * along - point).norm(); distance < least)
      std::tie(least, best) =
          std::pair(distance, Vec3((1 - share) * Vec3::Unit(k) + share * Vec3::Unit((k + 1) % 3)));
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
  const int signal = signal_conductor(domain, conductors, feeds, where);
  SignalSurface surface;
  std::map<Node, int> numbers;
  for (const Node node : mesh.nodes()) {
    surface.grounded.add(conductors[node] >= 0 && conductors[node] != signal);
    surface.point_of.add(conductors[node] != signal
                             ? -1
                             : numbers.try_emplace(original_of(mesh, node), count_of(numbers)).first->second);
    if (numbers.size() > surface.points.size()) surface.points.push_back(mesh.points[node]);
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
  find_nearest(mesh, surface);
  return surface;
}

}  // namespace barywave
