#include "physics/probes/line_probe.hpp"

#include <algorithm>

#include "core/disjoint_sets.hpp"
#include "core/errors.hpp"
#include "hodge/statics.hpp"

namespace barywave {
namespace {

/// The coordinate z along the line, in metres. It is zero on the probe's plane.
struct LineAxis {
  Vec3 origin;     ///< where the signal conductor meets the probe's plane
  Vec3 direction;  ///< a unit vector, away from the port

  double z_of(const Vec3& point) const { return direction.dot(point - origin); }
};

/// The cells of the model between two planes across the line. The vectors have an entry for each node.
struct LineSlice {
  Submesh submesh;
  std::vector<double> z;
  std::vector<int> conductors;  ///< as `conductors_of` gives them
  int signal = -1;              ///< the signal conductor, or -1 if the slice lacks it or a ground for it
  std::vector<bool> on_line;    ///< whether edges of the slice connect the node to the signal conductor

  double middle_z(const Submesh::Link& edge) const { return (z[edge.from] + z[edge.to]) / 2; }
  double delta_z(const Submesh::Link& edge) const { return z[edge.to] - z[edge.from]; }
};

LineSlice line_slice_between(const Space& space, const LineAxis& axis, double low, double high) {
  LineSlice slice;
  slice.submesh = space.submesh([&](const Box& box) {
    const double centre = axis.z_of(box.center());
    const double half_length = axis.direction.cwiseAbs().dot(box.sizes()) / 2;
    return centre + half_length > low && centre - half_length < high;
  });
  for (const Vec3& point : slice.submesh.points) slice.z.push_back(axis.z_of(point));
  slice.conductors = conductors_of(slice.submesh);
  const int signal_node =
      nearest_node(slice.submesh, axis.origin, [&](int n) { return slice.conductors[n] >= 0; });
  if (signal_node < 0) return slice;

  const int signal = slice.conductors[signal_node];
  DisjointSets parts(count_of(slice.z));
  for (const Submesh::Link& edge : slice.submesh.edges) parts.join(edge.from, edge.to);
  for (int node = 0; node < count_of(slice.z); ++node) {
    slice.on_line.push_back(parts.root(node) == parts.root(signal_node));
    const bool is_ground = slice.conductors[node] >= 0 && slice.conductors[node] != signal;
    if (slice.on_line[node] && is_ground) slice.signal = signal;
  }
  return slice;
}

/// The vector of `value_of(edge)` for all edges of a slice.
template <class ValueOf>
Vector on_slice_edges(const LineSlice& slice, const ValueOf& value_of) {
  return Vector::NullaryExpr(count_of(slice.submesh.edges),
                             [&](Eigen::Index i) { return value_of(slice.submesh.edges[i]); });
}

/// Solves Laplace's equation on the nodes, with 1 V on the signal conductor and 0 V on the others. Each edge
/// is a capacitor of the given permittance.
Vector solve_slice_potential(const LineSlice& slice, const Vector& permittances) {
  Triplets entries;
  for (int i = 0; i < permittances.size(); ++i) {
    const int a = slice.submesh.edges[i].from;
    const int b = slice.submesh.edges[i].to;
    const double k = permittances[i];
    if (k > 0) entries.insert(entries.end(), {{a, a, k}, {b, b, k}, {a, b, -k}, {b, a, -k}});
  }
  const int nodes = count_of(slice.z);
  return minimise_energy(sparse_from(nodes, nodes, entries),
                         unit_potential_on(slice.signal, slice.conductors, nodes));
}

/// The electrostatic potential of the line at 1 V, which is the estimate of its mode.
Vector line_potential(const LineSlice& slice) {
  const Vector permittances =
      on_slice_edges(slice, [](const Submesh::Link& edge) { return edge.permittance; });
  return solve_slice_potential(slice, permittances);
}

/// Makes a sampler from the `weights` of some edges or faces. `shares` is what each adds to the reading of
/// the estimated mode, and `z` is where each lies.
template <class Item>
LineSampler make_line_sampler(Field field, const std::vector<Item>& items, const Vector& weights,
                              const Vector& shares, const Vector& z) {
  // Weights and distances under these fractions of the largest are round-off.
  constexpr double negligible_weight = 1e-13;
  constexpr double negligible_distance = 1e-9;
  LineSampler sampler{{field, {}}, 0, 0, {field, {}}};
  sampler.position = shares.dot(z) / shares.sum();
  sampler.variance = shares.dot((z.array() - sampler.position).square().matrix()) / shares.sum();
  const double least_weight = negligible_weight * weights.cwiseAbs().maxCoeff();
  const double least_distance = negligible_distance * (z.maxCoeff() - z.minCoeff());
  for (int i = 0; i < weights.size(); ++i) {
    if (std::abs(weights[i]) <= least_weight) continue;
    sampler.stencil.terms.push_back({items[i].id, weights[i]});
    const double distance = z[i] - sampler.position;
    if (std::abs(distance) > least_distance)
      sampler.offset.terms.push_back({items[i].id, weights[i] * distance});
  }
  return sampler;
}

/// A triangular window along the line: 1 on the plane at `z`, and 0 at `spacing` from it. It is negative
/// beyond.
double line_window(const LineSlice& slice, const Submesh::Link& edge, double z, double spacing) {
  return 1 - std::abs(slice.middle_z(edge) - z) / spacing;
}

/// The voltage on the plane at `z`. The weights are a unit flux without divergence from the signal conductor
/// to ground, so the reading is the mean of the voltages along many paths.
LineSampler line_voltage_sampler(const LineSlice& slice, double z, double spacing) {
  constexpr double least_window = 1e-6;  // Keeps out the edges on the neighbouring planes.
  const Vector permittances = on_slice_edges(slice, [&](const Submesh::Link& edge) {
    const double window = line_window(slice, edge, z, spacing);
    return window > least_window && !edge.metal ? window * edge.permittance : 0;
  });
  const Vector potential = solve_slice_potential(slice, permittances);
  const Vector drops = on_slice_edges(
      slice, [&](const Submesh::Link& edge) { return potential[edge.from] - potential[edge.to]; });
  const Vector flux = permittances.cwiseProduct(drops);
  const Vector edge_z =
      on_slice_edges(slice, [&](const Submesh::Link& edge) { return slice.middle_z(edge); });
  return make_line_sampler(Field::e, slice.submesh.edges, flux / flux.dot(drops), flux.cwiseProduct(drops),
                           edge_z);
}

/// A function on the nodes that rises linearly from 0 at z = `low` to 1 at `low + spacing`.
Vector layer_ramp(const LineSlice& slice, double low, double spacing) {
  constexpr double round_off = 1e-6;  // Nodes this close to either plane, in layers, count as on it.
  Vector ramp(count_of(slice.z));
  for (int node = 0; node < ramp.size(); ++node) {
    ramp[node] = (slice.z[node] - low) / spacing;
    if (ramp[node] < round_off) ramp[node] = 0;
    if (ramp[node] > 1 - round_off) ramp[node] = 1;
  }
  return ramp;
}

/// The current in the layer where `ramp` rises. It is the loop integral of H, averaged over the equipotential
/// lines of `potential`: (C v) . h, with the curl C and v = potential * d(ramp) on the edges.
LineSampler line_current_sampler(const LineSlice& slice, const Vector& potential, const Vector& ramp,
                                 const LineAxis& axis) {
  const auto mean_potential = [&](const Submesh::Link& edge) {
    return (potential[edge.from] + potential[edge.to]) / 2;
  };
  const Vector v = on_slice_edges(slice, [&](const Submesh::Link& edge) {
    return mean_potential(edge) * (ramp[edge.to] - ramp[edge.from]);
  });
  const Vector weights = slice.submesh.circulation(v);
  // A TEM mode's axial vector potential is proportional to its electric potential.
  const Vector vector_potential = on_slice_edges(
      slice, [&](const Submesh::Link& edge) { return mean_potential(edge) * slice.delta_z(edge); });
  const Vector mode_flux = slice.submesh.circulation(vector_potential);
  Vector shares(weights.size());
  Vector face_z(weights.size());
  for (int i = 0; i < weights.size(); ++i) {
    const Submesh::Loop& face = slice.submesh.faces[i];
    shares[i] = weights[i] * face.reluctance * mode_flux[i];
    face_z[i] = axis.z_of(face.centre);
  }
  return make_line_sampler(Field::h, slice.submesh.faces, weights, shares, face_z);
}

/// The scheme's own Poynting flux through the layer where `ramp` rises: the rate at which the energy beyond
/// that layer grows.
std::vector<PowerTerm> line_power_terms(const LineSlice& slice, const Vector& ramp) {
  constexpr double negligible_weight = 1e-12;  // The weights are of order 1.
  const Vector edge_ramp =
      on_slice_edges(slice, [&](const Submesh::Link& edge) { return (ramp[edge.from] + ramp[edge.to]) / 2; });
  std::vector<PowerTerm> terms;
  for (const int face : slice.submesh.face_edges.ids()) {
    const auto sides = slice.submesh.face_edges[face];
    double face_ramp = 0;
    for (const Signed<int> side : sides) face_ramp += edge_ramp[side.id()] / count_of(sides);
    for (const Signed<int> side : sides) {
      const Submesh::Link& edge = slice.submesh.edges[side.id()];
      const double weight = side.sign() * (edge_ramp[side.id()] - face_ramp);
      if (!edge.metal && slice.on_line[edge.from] && std::abs(weight) > negligible_weight)
        terms.push_back({edge.id, slice.submesh.faces[face].id, weight});
    }
  }
  return terms;
}

/// Roughly the capacitance of one `spacing` of line around `z`. It shows where the cross-section changes.
double local_line_capacitance(const LineSlice& slice, const Vector& potential, double z, double spacing) {
  const Vector energies = on_slice_edges(slice, [&](const Submesh::Link& edge) {
    const double window = std::max(0.0, line_window(slice, edge, z, spacing));
    return window * edge.permittance * square(potential[edge.to] - potential[edge.from]);
  });
  return energies.sum();
}

/// Adds up to five voltage and current samplers on each side of `centre_z`, for as far as the line is
/// uniform. `central` is the slice around that plane.
void add_distant_samplers(const Space& space, const LineAxis& axis, const LineSlice& central, double centre_z,
                          double spacing, LineProbe& probe) {
  // These distances are in cells. The central samplers reach up to two cells from the centre.
  constexpr int nearest_plane = 3;
  constexpr int farthest_plane = 7;
  constexpr double slice_half_length = 1.5;
  constexpr double least_half_length = 1.4;  // A slice that is shorter has met the end of the line.
  // A larger relative change of the capacitance is taken for a change of the cross-section.
  constexpr double largest_capacitance_change = 0.05;
  const double central_capacitance =
      local_line_capacitance(central, line_potential(central), centre_z, spacing);
  for (const int side : {-1, 1}) {
    for (int cells = nearest_plane; cells <= farthest_plane; ++cells) {
      const double z = centre_z + side * cells * spacing;
      const LineSlice slice =
          line_slice_between(space, axis, z - slice_half_length * spacing, z + slice_half_length * spacing);
      if (slice.signal < 0) break;
      if (std::ranges::min(slice.z) > z - least_half_length * spacing) break;
      if (std::ranges::max(slice.z) < z + least_half_length * spacing) break;
      const Vector potential = line_potential(slice);
      const double capacitance = local_line_capacitance(slice, potential, z, spacing);
      if (std::abs(capacitance / central_capacitance - 1) > largest_capacitance_change) break;
      probe.voltages.push_back(line_voltage_sampler(slice, z, spacing));
      const Vector ramp = layer_ramp(slice, z - spacing / 2, spacing);
      probe.currents.push_back(line_current_sampler(slice, potential, ramp, axis));
    }
  }
}

/// The probe on `layers` layers of thickness `spacing`, the first of which starts at z = `low`.
LineProbe sample_line_layers(const Space& space, const LineAxis& axis, const LineSlice& slice, double low,
                             double spacing, int layers) {
  // On a mesh made of layers each voltage lies on one plane, and its variance is only round-off.
  constexpr double negligible_variance = 1e-9;
  LineProbe probe;
  const Vector potential = line_potential(slice);
  for (int k = 0; k <= layers; ++k)
    probe.voltages.push_back(line_voltage_sampler(slice, low + k * spacing, spacing));
  for (int k = 0; k < layers; ++k) {
    const Vector ramp = layer_ramp(slice, low + k * spacing, spacing);
    probe.currents.push_back(line_current_sampler(slice, potential, ramp, axis));
    probe.powers.push_back(line_power_terms(slice, ramp));
  }
  const bool is_layered = probe.voltages[1].variance < negligible_variance * square(spacing);
  if (!is_layered) add_distant_samplers(space, axis, slice, low + layers * spacing / 2, spacing, probe);
  return probe;
}

/// The planes of the voltage samplers are at z = start + k * spacing, for whole numbers k.
struct LineSamplingPlanes {
  double start = infinity;
  double spacing = 0;  ///< zero if the line does not reach the probe's plane
};

/// Of the edges that cross the probe's plane, the longest along the line sets the spacing, and the node
/// nearest to the plane sets the start.
LineSamplingPlanes choose_sampling_planes(const Space& space, const LineAxis& axis, double tolerance) {
  const LineSlice slice = line_slice_between(space, axis, -tolerance, tolerance);
  LineSamplingPlanes planes;
  if (slice.signal < 0) return planes;
  for (const Submesh::Link& edge : slice.submesh.edges) {
    const double length = std::abs(slice.delta_z(edge));
    const bool misses_plane = std::abs(slice.middle_z(edge)) > length / 2 + tolerance;
    if (!slice.on_line[edge.from] || misses_plane) continue;
    planes.spacing = std::max(planes.spacing, length);
    for (const int node : {edge.from, edge.to}) {
      if (std::abs(slice.z[node]) < std::abs(planes.start)) planes.start = slice.z[node];
    }
  }
  return planes;
}

}  // namespace

LineProbe line_probe(const Space& space, const PortMode& port, double distance, const std::string& where) {
  constexpr double relative_tolerance = 1e-7;  // For round-off, in sizes of the model.
  // The first and last plane, in order of preference. Near an end of the line the planes move to one side,
  // and on a short line there are only three.
  constexpr std::array<std::pair<int, int>, 8> plane_ranges = {
      {{-2, 2}, {-1, 3}, {-3, 1}, {0, 4}, {-4, 0}, {-1, 1}, {0, 2}, {-2, 0}}};
  const LineAxis axis{port.signal_point + distance * port.inward, port.inward};
  const double tolerance = relative_tolerance * space.properties().bounds.diagonal().norm();
  const auto [start, spacing] = choose_sampling_planes(space, axis, tolerance);
  for (const auto& [first, last] : plane_ranges) {
    if (spacing == 0) break;
    const double low = start + first * spacing;
    const double high = start + last * spacing;
    const bool is_behind_port = low < -distance - tolerance;
    if (is_behind_port) continue;
    const LineSlice slice =
        line_slice_between(space, axis, low - spacing + tolerance, high + spacing - tolerance);
    if (slice.signal >= 0 && std::ranges::max(slice.z) > high - tolerance)
      return sample_line_layers(space, axis, slice, low, spacing, last - first);
  }
  bad_input(
      "{}: the port's line does not run straight through the plane {} from it, with two cells to spare. Move "
      "the probe onto the line.",
      where, space.properties().unit.text(distance));
}

}  // namespace barywave
