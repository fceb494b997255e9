#include "physics/probes/probes.hpp"

#include <queue>
#include <random>

#include "core/distance.hpp"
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

/// Adds the edges of the shortest path from the node `from` to the node `to` (Dijkstra's algorithm), with a
/// penalty for straying from the segment a-b. Returns false if no edges join the two nodes.
bool add_shortest_edge_path(const Submesh& submesh, int from, int to, const Vec3& a, const Vec3& b,
                            Stencil& stencil) {
  // The cost of a node's distance from the segment, relative to the cost of the path's length.
  constexpr double straying_penalty = 4;
  const auto leaving = group_by<int, Signed<int>>(count_of(submesh.points), [&](const auto& emit) {
    for (int i = 0; i < count_of(submesh.edges); ++i) {
      emit(submesh.edges[i].from, Signed(i, 1));
      emit(submesh.edges[i].to, Signed(i, -1));
    }
  });
  // A step is an edge, with a negative sign where it is walked backwards.
  const auto start_of = [&](Signed<int> step) {
    return step.sign() > 0 ? submesh.edges[step.id()].from : submesh.edges[step.id()].to;
  };
  const auto end_of = [&](Signed<int> step) {
    return step.sign() > 0 ? submesh.edges[step.id()].to : submesh.edges[step.id()].from;
  };
  std::vector<double> cost(submesh.points.size(), infinity);
  std::vector<Signed<int>> arrival(submesh.points.size());
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> queue;
  cost[from] = 0;
  queue.emplace(0.0, from);
  while (!queue.empty() && queue.top().second != to) {
    const auto [cost_so_far, node] = queue.top();
    queue.pop();
    for (const Signed<int> step : leaving[node]) {
      const int next = end_of(step);
      const double total = cost_so_far + (submesh.points[next] - submesh.points[node]).norm() +
                           straying_penalty * distance_to_segment(submesh.points[next], a, b);
      if (total >= cost[next]) continue;
      arrival[next] = step;
      cost[next] = total;
      queue.emplace(total, next);
    }
  }
  if (queue.empty()) return false;
  for (int node = to; node != from; node = start_of(arrival[node])) {
    const Submesh::Link& edge = submesh.edges[arrival[node].id()];
    if (!edge.metal) stencil.terms.push_back({edge.id, static_cast<double>(arrival[node].sign())});
  }
  return true;
}

/// +1 or -1 where the segment p-q passes through the triangle a-b-c, along or against its normal; otherwise
/// 0.
int triangle_crossing_sign(const Vec3& p, const Vec3& q, const Vec3& a, const Vec3& b, const Vec3& c) {
  const Vec3 normal = (b - a).cross(c - a);
  const bool ends_above = normal.dot(q - a) > 0;
  if ((normal.dot(p - a) > 0) == ends_above) return 0;
  const auto inside = [&](const Vec3& u, const Vec3& v) {
    return ((u - p).cross(v - p).dot(q - p) > 0) == ends_above;
  };
  if (!inside(a, b) || !inside(b, c) || !inside(c, a)) return 0;
  return ends_above ? 1 : -1;
}

[[noreturn]] void refuse_point_outside_mesh(const Space& space, const Vec3& point, const std::string& where) {
  const SpaceProperties& properties = space.properties();
  bad_input(
      "{}: {} is outside the mesh, or inside metal. The mesh spans {} to {}. Move the point, or check the "
      "units.",
      where, properties.unit.text(point), properties.unit.text(properties.bounds_without_absorbers.min()),
      properties.unit.text(properties.bounds_without_absorbers.max()));
}

/// A smooth current along `direction` that fills a ball, with the profile (1 - r^2 / radius^2)^2.
Stencil smooth_current_ball(const Space& space, const Vec3& centre, double radius, const Vec3& direction) {
  const Submesh submesh =
      space.submesh([&](const Box& cell) { return cell.exteriorDistance(centre) < radius; });
  Stencil ball;
  for (const Submesh::Link& edge : submesh.edges) {
    const Vec3& from = submesh.points[edge.from];
    const Vec3& to = submesh.points[edge.to];
    const double taper = 1 - ((from + to) / 2 - centre).squaredNorm() / square(radius);
    if (!edge.metal && taper > 0)
      ball.terms.push_back({edge.id, square(taper) * edge.permittance * direction.dot(to - from)});
  }
  return ball;
}

}  // namespace

std::array<Stencil, 3> point_stencils(const Space& space, const Vec3& point, Field field,
                                      const std::string& where) {
  const auto stencils = space.field_at(point, field);
  if (!stencils) refuse_point_outside_mesh(space, point, where);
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
  // A point may lie inside an outer conductor, and so outside the mesh by this fraction of the model's size.
  constexpr double largest_overshoot = 0.02;
  const Submesh submesh = submesh_around(space, box_of(path));
  const std::vector<int> conductors = conductors_of(submesh);
  const Box& bounds = space.properties().bounds;
  Stencil stencil;
  int previous = -1;
  for (std::size_t k = 0; k < path.size(); ++k) {
    const Vec3 point = to_vec(path[k]);
    // A point that is not in the field region is inside metal, and moves to the nearest node on metal.
    const bool inside = space.field_at(point, Field::e).has_value();
    const int node = nearest_node(submesh, point, [&](int n) { return inside || conductors[n] >= 0; });
    if (node < 0 || bounds.exteriorDistance(point) > largest_overshoot * bounds.diagonal().norm())
      refuse_point_outside_mesh(space, point, where);
    if (k > 0) {
      const bool is_connected =
          add_shortest_edge_path(submesh, previous, node, to_vec(path[k - 1]), point, stencil);
      if (!is_connected) {
        bad_input("{}: no edges lead to {} from the point before it. Add points that go around the gap.",
                  where, space.properties().unit.text(point));
      }
    }
    previous = node;
    // At each end of the path, add the integral between the point and its nearest node, by the midpoint rule.
    const auto field = space.field_at((point + submesh.points[node]) / 2, Field::e);
    const bool is_end = k == 0 || k + 1 == path.size();
    if (!inside || !field || !is_end) continue;
    const double sign = k == 0 ? 1 : -1;
    for (int axis = 0; axis < 3; ++axis)
      stencil.add((*field)[axis], sign * (submesh.points[node] - point)[axis]);
  }
  stencil.compress();
  return stencil;
}

Stencil current_stencil(const Space& space, const std::vector<Triple>& path, const std::string& where) {
  const Box box = box_of(path);
  const Submesh submesh = submesh_around(space, box);
  // The small offset keeps a loop drawn in a plane of nodes from grazing them.
  constexpr double relative_offset = 1e-7;
  const auto corner = [&](std::size_t k) -> Vec3 {
    return to_vec(path[k]) + relative_offset * box.diagonal().norm() * generic_direction();
  };
  // Count how often each edge pierces a fan of triangles that spans the loop. The curl of that count is
  // nonzero on the faces whose dual edges form the loop.
  Vector crossings = Vector::Zero(count_of(submesh.edges));
  for (int i = 0; i < crossings.size(); ++i) {
    for (std::size_t k = 1; k + 1 < path.size(); ++k) {
      crossings[i] +=
          triangle_crossing_sign(submesh.points[submesh.edges[i].from], submesh.points[submesh.edges[i].to],
                                 corner(0), corner(k), corner(k + 1));
    }
  }
  const Vector weights = submesh.circulation(crossings);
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

// Currents on single edges reach every part of the model. But their near fields grow as the cells shrink, and
// leave round-off that would hide the modes in single precision. So most of the excitation comes from a few
// broad, smooth balls of current.
Stencil random_source_stencil(const Space& space, double frequency) {
  constexpr unsigned seed = 2;
  constexpr int single_edge_count = 512;
  constexpr int ball_count = 8;
  constexpr int most_attempts = 40;  // A ball that falls into metal or outside the mesh is drawn again.
  // A ball's radius is at most a tenth of the shortest wavelength, and a sixth of the model.
  constexpr double radii_per_wavelength = 10;
  constexpr double radii_per_model = 6;
  // The magnitudes of a ball's n weights add up to this times sqrt(n). A single edge's weight is about 1.
  constexpr double ball_strength = 10;

  const SpaceProperties& properties = space.properties();
  const Box& bounds = properties.bounds;
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  const auto draw_uniform = [&] { return std::generate_canonical<double, 53>(random); };
  const auto draw_normal = [&] { return normal(random); };

  Stencil stencil;
  for (const int edge : random_edges(space, single_edge_count, seed))
    stencil.terms.push_back({edge, draw_normal()});
  const double radius = std::min(c0 / (radii_per_wavelength * frequency * properties.largest_index),
                                 bounds.sizes().maxCoeff() / radii_per_model);
  int balls = 0;
  for (int attempt = 0; balls < ball_count && attempt < most_attempts; ++attempt) {
    const Vec3 centre = bounds.min() + bounds.sizes().cwiseProduct(Vec3::NullaryExpr(draw_uniform));
    const Vec3 direction = Vec3::NullaryExpr(draw_normal);
    const Stencil ball = smooth_current_ball(space, centre, radius, direction);
    double total = 0;
    for (const StencilTerm& term : ball.terms) total += std::abs(term.weight);
    if (total == 0) continue;
    stencil.add(ball, ball_strength * std::sqrt(count_of(ball.terms)) / total);
    ++balls;
  }
  stencil.compress();
  return stencil;
}

std::vector<int> random_edges(const Space& space, int count, unsigned seed) {
  constexpr int attempts_per_edge = 1000;  // Ends the search in a model that is nearly all metal.
  std::mt19937 random(seed);
  std::vector<int> edges;
  for (int attempt = 0; attempt < attempts_per_edge * count && count_of(edges) < count; ++attempt) {
    const int edge = static_cast<int>(random() % space.properties().edges);
    if (!space.is_metal(edge)) edges.push_back(edge);
  }
  return edges;
}

}  // namespace barywave
