#include "physics/ports/lumped_port.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "hodge/statics.hpp"
#include "model/wires.hpp"
#include "physics/singular_edges/thin_wires.hpp"

namespace barywave {
namespace {

/// A current that does not end on conductors would leave charge behind, and so act as a capacitor in series.
/// This makes the smallest change to the stencil that leaves no charge on the nodes off the metal. It returns
/// the current that reaches each conductor.
Vector close_circuit(const Submesh& submesh, const std::vector<int>& conductors, Stencil& stencil) {
  const int nodes = count_of(submesh.points);
  std::unordered_map<int, double> weights;
  for (const StencilTerm& term : stencil.terms) weights[term.index] += term.weight;
  // Minimise the sum over the edges of k (w / k + phi_to - phi_from)^2, with the permittance k and the given
  // weight w. One extra unknown, held at 1, carries the terms in w.
  Triplets entries;
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal || edge.permittance <= 0) continue;
    const std::array<std::pair<int, double>, 3> row = {
        {{edge.from, -1}, {edge.to, 1}, {nodes, weights[edge.id] / edge.permittance}}};
    for (const auto& [i, a] : row) {
      for (const auto& [j, b] : row) entries.emplace_back(i, j, edge.permittance * a * b);
    }
  }
  constexpr int no_conductor = -2;  // It matches no node, so all conductors are held at zero.
  Vector given = unit_potential_on(no_conductor, conductors, nodes + 1);
  given[nodes] = 1;
  const Vector potential = minimise_energy(sparse_from(nodes + 1, nodes + 1, entries), given);
  Vector arriving = Vector::Zero(std::ranges::max(conductors) + 1);
  constexpr double negligible_weight = 1e-10;  // The whole current is about 1.
  stencil.terms.clear();
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal) continue;
    const double weight = weights[edge.id] + edge.permittance * (potential[edge.to] - potential[edge.from]);
    if (std::abs(weight) > negligible_weight) stencil.terms.push_back({edge.id, weight});
    if (conductors[edge.to] >= 0) arriving[conductors[edge.to]] += weight;
    if (conductors[edge.from] >= 0) arriving[conductors[edge.from]] -= weight;
  }
  return arriving;
}

}  // namespace

Stencil lumped_stencil(const Space& space, const GroupName& surface, const Triple& direction,
                       const std::string& where) {
  // The sine of the angle, about one degree, by which the direction may leave the surface.
  constexpr double largest_slant = 0.02;
  // A cell touches the surface if it is within this fraction of its own size.
  constexpr double touching_distance = 1e-3;
  // The current that reaches the positive conductor may differ from the impressed one by this fraction.
  constexpr double largest_current_error = 0.1;
  const Vec3 along = to_vec(direction).normalized();
  const Wire* wire = wire_with_gap(space.model().wires, surface);
  if (wire != nullptr) return gap_stencil(space, *wire, along, where);
  const SurfaceIntegral integral = space.along_surface(surface, along, where + ".surface");
  if (integral.slant > largest_slant) {
    bad_input("{}.direction: it must lie in the surface '{}', which it leaves by {:.0f} degrees.", where,
              surface, std::asin(std::min(integral.slant, 1.0)) * 180 / pi);
  }
  // The voltage is minus the mean of E along the direction, times the length of the gap.
  Stencil stencil;
  stencil.add(integral.stencil, -integral.length / integral.area);
  const Submesh submesh = space.submesh([&](const Box& cell) {
    return cell.exteriorDistance(integral.bounds) <= touching_distance * cell.diagonal().norm();
  });
  const Vector arriving = close_circuit(submesh, conductors_of(submesh), stencil);
  const double current = arriving.size() == 0 ? 0 : arriving.maxCoeff();
  if (std::abs(current - 1) > largest_current_error) {
    bad_input(
        "{}: a current along '{}' does not run from one conductor to another ({:.0f} % of it does). Both of "
        "its ends must lie on metal, and nothing beside it may short them.",
        where, surface, 100 * current);
  }
  for (StencilTerm& term : stencil.terms) term.weight /= current;
  return stencil;
}

PortMode lumped_port_mode(const Space& space, const Port& port, const Band& /*band*/,
                          const std::string& where) {
  constexpr double default_impedance = 50;
  return {.stencil = lumped_stencil(space, port.surface, port.direction.value_or(Triple()), where),
          .z0 = port.impedance.value_or(default_impedance)};
}

std::string describe_lumped_mode(const PortMode& /*mode*/, const LengthUnit& /*unit*/) { return ""; }

}  // namespace barywave
