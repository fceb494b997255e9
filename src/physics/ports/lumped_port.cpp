#include <algorithm>

#include "core/errors.hpp"
#include "hodge/statics.hpp"
#include "model/wires.hpp"
#include "physics/ports/port.hpp"
#include "physics/singular_edges/thin_wires.hpp"

namespace barywave {
namespace {

/// A current that does not end on conductors would leave charge behind, and so act as a capacitor in series.
/// This takes the least flux from the stencil that leaves none on free nodes, and returns the current that
/// reaches each conductor.
Vector close_circuit(const Submesh& submesh, const std::vector<int>& conductors, Stencil& stencil) {
  const int nodes = count_of(submesh.points);
  std::unordered_map<int, double> weights;
  for (const StencilTerm& term : stencil.terms) weights[term.index] += term.weight;
  // The least of the sum of k (w / k - drop)^2 over the potentials; one more, held at 1, carries the given
  // weights.
  Triplets entries;
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal || edge.permittance <= 0) continue;
    const std::array<std::pair<int, double>, 3> row = {
        {{edge.from, -1}, {edge.to, 1}, {nodes, weights[edge.id] / edge.permittance}}};
    for (const auto& [i, a] : row) {
      for (const auto& [j, b] : row) entries.emplace_back(i, j, edge.permittance * a * b);
    }
  }
  Vector given = unit_potential_on(-2, conductors, nodes + 1);
  given[nodes] = 1;
  const Vector potential = minimise_energy(sparse_from(nodes + 1, nodes + 1, entries), given);
  Vector arriving = Vector::Zero(std::ranges::max(conductors) + 1);
  stencil.terms.clear();
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal) continue;
    const double weight = weights[edge.id] + edge.permittance * (potential[edge.to] - potential[edge.from]);
    if (std::abs(weight) > 1e-10) stencil.terms.push_back({edge.id, weight});
    if (conductors[edge.to] >= 0) arriving[conductors[edge.to]] += weight;
    if (conductors[edge.from] >= 0) arriving[conductors[edge.from]] -= weight;
  }
  return arriving;
}

}  // namespace

Stencil lumped_stencil(const Space& space, const GroupName& surface, const Triple& direction,
                       const std::string& where) {
  const Vec3 along = to_vec(direction).normalized();
  if (const Wire* wire = wire_with_gap(space.model().wires, surface))
    return gap_stencil(space, *wire, along, where);
  const SurfaceIntegral integral = space.along_surface(surface, along, where + ".surface");
  if (integral.slant > 0.02)
    bad_input("{}.direction: it must lie in the surface '{}', which it leaves by {:.0f} degrees.", where,
              surface, std::asin(std::min(integral.slant, 1.0)) * 180 / pi);
  // The voltage is that of the end that `direction` points to, over the other's.
  Stencil stencil;
  stencil.add(integral.stencil, -integral.length / integral.area);
  const Submesh submesh = space.submesh([&](const Box& cell) {
    return cell.exteriorDistance(integral.bounds) <= 1e-3 * cell.diagonal().norm();
  });
  const Vector arriving = close_circuit(submesh, conductors_of(submesh), stencil);
  const double current = arriving.size() == 0 ? 0 : arriving.maxCoeff();
  if (std::abs(current - 1) > 0.1) {
    bad_input(
        "{}: a current along '{}' does not run from one conductor to another ({:.0f} % of it does). Both of "
        "its ends must lie on metal, "
        "and nothing beside it may short them.",
        where, surface, 100 * current);
  }
  for (StencilTerm& term : stencil.terms) term.weight /= current;
  return stencil;
}

}  // namespace barywave
