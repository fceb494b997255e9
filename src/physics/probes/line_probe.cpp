#include "physics/probes/line_probe.hpp"

#include <algorithm>

#include "core/disjoint_sets.hpp"
#include "core/errors.hpp"
#include "hodge/statics.hpp"

namespace barywave {
namespace {

/// A stretch of the line. Heights are measured along it from the probe's plane.
struct Stretch {
  Submesh submesh;
  std::vector<double> heights;
  std::vector<int> conductors;
  int signal = -1;
  std::vector<bool> attached;  ///< whether a node is in the same part of the stretch as the signal conductor

  double middle(const Submesh::Link& edge) const { return (heights[edge.from] + heights[edge.to]) / 2; }
  double rise(const Submesh::Link& edge) const { return heights[edge.to] - heights[edge.from]; }
};

Stretch stretch_between(const Space& space, const Vec3& anchor, const Vec3& axis, double low, double high) {
  Stretch s;
  s.submesh = space.submesh([&](const Box& box) {
    const double centre = axis.dot(box.center() - anchor), reach = axis.cwiseAbs().dot(box.sizes()) / 2;
    return centre + reach > low && centre - reach < high;
  });
  for (const Vec3& point : s.submesh.points) s.heights.push_back(axis.dot(point - anchor));
  s.conductors = conductors_of(s.submesh);
  const int node = nearest_node(s.submesh, anchor, [&](int n) { return s.conductors[n] >= 0; });
  if (node < 0) return s;
  DisjointSets parts(count_of(s.heights));
  for (const Submesh::Link& edge : s.submesh.edges) parts.join(edge.from, edge.to);
  bool has_ground = false;
  for (int n = 0; n < count_of(s.heights); ++n) {
    s.attached.push_back(parts.root(n) == parts.root(node));
    has_ground =
        has_ground || (s.attached[n] && s.conductors[n] >= 0 && s.conductors[n] != s.conductors[node]);
  }
  if (has_ground) s.signal = s.conductors[node];
  return s;
}

/// 1 on the signal conductor and 0 on the others, through edges that conduct as `weights` say.
Vector potential(const Stretch& s, const Vector& weights) {
  Triplets entries;
  for (int i = 0; i < weights.size(); ++i) {
    const auto [a, b] = std::pair(s.submesh.edges[i].from, s.submesh.edges[i].to);
    if (weights[i] > 0)
      entries.insert(entries.end(),
                     {{a, a, weights[i]}, {b, b, weights[i]}, {a, b, -weights[i]}, {b, a, -weights[i]}});
  }
  const int n = count_of(s.heights);
  return minimise_energy(sparse_from(n, n, entries), unit_potential_on(s.signal, s.conductors, n));
}

template <class ValueOf>
Vector on_edges(const Stretch& s, const ValueOf& value_of) {
  return Vector::NullaryExpr(count_of(s.submesh.edges),
                             [&](Eigen::Index i) { return value_of(s.submesh.edges[i]); });
}

template <class Item>
LineSampler make_station(Field field, const std::vector<Item>& items, const Vector& weights,
                         const Vector& shares, const Vector& heights) {
  LineSampler station{{field, {}}, 0, 0, {field, {}}};
  station.position = shares.dot(heights) / shares.sum();
  station.variance = shares.dot((heights.array() - station.position).square().matrix()) / shares.sum();
  const double least = 1e-13 * weights.cwiseAbs().maxCoeff(), reach = heights.maxCoeff() - heights.minCoeff();
  for (int i = 0; i < weights.size(); ++i) {
    if (std::abs(weights[i]) <= least) continue;
    station.stencil.terms.push_back({items[i].id, weights[i]});
    const double distance = heights[i] - station.position;
    if (std::abs(distance) > 1e-9 * reach)
      station.offset.terms.push_back({items[i].id, weights[i] * distance});
  }
  return station;
}

/// A unit flux from the signal conductor to ground without divergence: the mean over many paths of their
/// voltages.
LineSampler voltage_station(const Stretch& s, double height, double spacing) {
  const Vector weights = on_edges(s, [&](const Submesh::Link& edge) {
    const double window = 1 - std::abs(s.middle(edge) - height) / spacing;
    return window > 1e-6 && !edge.metal ? window * edge.permittance : 0;
  });
  const Vector psi = potential(s, weights);
  const Vector drops = on_edges(s, [&](const Submesh::Link& edge) { return psi[edge.from] - psi[edge.to]; });
  const Vector flux = weights.cwiseProduct(drops);
  return make_station(Field::e, s.submesh.edges, flux / flux.dot(drops), flux.cwiseProduct(drops),
                      on_edges(s, [&](const Submesh::Link& edge) { return s.middle(edge); }));
}

/// Rises from 0 to 1 across one layer.
Vector ramp(const Stretch& s, double low, double spacing) {
  return Vector::NullaryExpr(count_of(s.heights), [&](Eigen::Index node) {
    const double share = (s.heights[node] - low) / spacing;
    return share < 1e-6 ? 0 : share > 1 - 1e-6 ? 1 : share;
  });
}

/// The mean over the level lines of `psi` of the loop integral of H: (C v) . h with v = psi d(chi).
LineSampler current_station(const Stretch& s, const Vector& psi, const Vector& chi, const Vec3& anchor,
                            const Vec3& axis) {
  const auto mean_psi = [&](const Submesh::Link& edge) { return (psi[edge.from] + psi[edge.to]) / 2; };
  const Vector weights = s.submesh.circulation(on_edges(
      s, [&](const Submesh::Link& edge) { return mean_psi(edge) * (chi[edge.to] - chi[edge.from]); }));
  const Vector mode_flux = s.submesh.circulation(
      on_edges(s, [&](const Submesh::Link& edge) { return mean_psi(edge) * s.rise(edge); }));
  Vector shares(weights.size()), heights(weights.size());
  for (int i = 0; i < weights.size(); ++i) {
    const Submesh::Loop& face = s.submesh.faces[i];
    shares[i] = weights[i] * face.reluctance * mode_flux[i];
    heights[i] = axis.dot(face.centre - anchor);
  }
  return make_station(Field::h, s.submesh.faces, weights, shares, heights);
}

/// The scheme's own Poynting flux: the rate at which the energy beyond the ramp `chi` grows.
std::vector<PowerTerm> power_terms(const Stretch& s, const Vector& chi) {
  const Vector share =
      on_edges(s, [&](const Submesh::Link& edge) { return (chi[edge.from] + chi[edge.to]) / 2; });
  std::vector<PowerTerm> terms;
  for (const int face : s.submesh.face_edges.ids()) {
    const auto rim = s.submesh.face_edges[face];
    double mean = 0;
    for (const Signed<int> side : rim) mean += share[side.id()] / count_of(rim);
    for (const Signed<int> side : rim) {
      const Submesh::Link& edge = s.submesh.edges[side.id()];
      const double weight = side.sign() * (share[side.id()] - mean);
      if (!edge.metal && s.attached[edge.from] && std::abs(weight) > 1e-12)
        terms.push_back({edge.id, s.submesh.faces[face].id, weight});
    }
  }
  return terms;
}

/// The capacitance per length around a plane, roughly: it tells where the line's cross-section changes.
double capacitance_at(const Stretch& s, const Vector& psi, double height, double spacing) {
  return on_edges(s,
                  [&](const Submesh::Link& edge) {
                    return std::max(0.0, 1 - std::abs(s.middle(edge) - height) / spacing) * edge.permittance *
                           square(psi[edge.to] - psi[edge.from]);
                  })
      .sum();
}

Vector line_potential(const Stretch& s) {
  return potential(s, on_edges(s, [](const Submesh::Link& edge) { return edge.permittance; }));
}

/// Up to five on each side of `middle`, for as far as the line stays the same.
void add_outposts(const Space& space, const Stretch& near, double middle, double spacing, const Vec3& anchor,
                  const Vec3& axis, LineProbe& probe) {
  const double capacitance = capacitance_at(near, line_potential(near), middle, spacing);
  for (const int side : {-1, 1}) {
    for (int cells = 3; cells <= 7; ++cells) {
      const double height = middle + side * cells * spacing;
      const Stretch s = stretch_between(space, anchor, axis, height - 1.5 * spacing, height + 1.5 * spacing);
      if (s.signal < 0 || std::ranges::min(s.heights) > height - 1.4 * spacing ||
          std::ranges::max(s.heights) < height + 1.4 * spacing)
        break;
      const Vector psi = line_potential(s);
      if (std::abs(capacitance_at(s, psi, height, spacing) / capacitance - 1) > 0.05) break;
      probe.voltages.push_back(voltage_station(s, height, spacing));
      probe.currents.push_back(current_station(s, psi, ramp(s, height - spacing / 2, spacing), anchor, axis));
    }
  }
}

LineProbe stations_of(const Space& space, const Stretch& s, double low, double spacing, int layers,
                      const Vec3& anchor, const Vec3& axis) {
  LineProbe probe;
  const Vector psi = line_potential(s);
  for (int k = 0; k <= layers; ++k) probe.voltages.push_back(voltage_station(s, low + k * spacing, spacing));
  for (int k = 0; k < layers; ++k) {
    const Vector chi = ramp(s, low + k * spacing, spacing);
    probe.currents.push_back(current_station(s, psi, chi, anchor, axis));
    probe.powers.push_back(power_terms(s, chi));
  }
  const bool layered = probe.voltages[1].variance < 1e-9 * square(spacing);
  if (!layered) add_outposts(space, s, low + layers * spacing / 2, spacing, anchor, axis, probe);
  return probe;
}

}  // namespace

LineProbe line_probe(const Space& space, const PortMode& port, double distance, const std::string& where) {
  const Vec3& axis = port.inward;
  const Vec3 anchor = port.signal_point + distance * axis;
  const double slack = 1e-7 * space.facts().bounds.diagonal().norm();
  // The stations are one cell apart, by the longest cell at the plane, and start from the nearest node.
  const Stretch at_plane = stretch_between(space, anchor, axis, -slack, slack);
  double spacing = 0, start = infinity;
  for (const Submesh::Link& edge : at_plane.submesh.edges) {
    if (at_plane.signal < 0 || !at_plane.attached[edge.from] ||
        std::abs(at_plane.middle(edge)) > std::abs(at_plane.rise(edge)) / 2 + slack)
      continue;
    spacing = std::max(spacing, std::abs(at_plane.rise(edge)));
    for (const int node : {edge.from, edge.to})
      start = std::abs(at_plane.heights[node]) < std::abs(start) ? at_plane.heights[node] : start;
  }
  // Near an end of the line, the stations move to one side, or are fewer.
  for (const auto& [first, last] :
       {std::pair{-2, 2}, {-1, 3}, {-3, 1}, {0, 4}, {-4, 0}, {-1, 1}, {0, 2}, {-2, 0}}) {
    if (spacing == 0) break;
    const double low = start + first * spacing, high = start + last * spacing;
    if (low < -distance - slack) continue;
    const Stretch s = stretch_between(space, anchor, axis, low - spacing + slack, high + spacing - slack);
    if (s.signal >= 0 && std::ranges::max(s.heights) > high - slack)
      return stations_of(space, s, low, spacing, last - first, anchor, axis);
  }
  bad_input(
      "{}: the port's line does not run straight through the plane {} from it, with two cells to spare. Move "
      "the probe onto the line.",
      where, space.facts().unit.text(distance));
}

}  // namespace barywave
