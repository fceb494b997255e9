#include "physics/ports/port.hpp"

#include "physics/ports/port_kinds.hpp"

namespace barywave {

double PortMode::impedance_at(double frequency) const {
  const double beta_over_k = std::sqrt(1 - square(cutoff / frequency));
  return transverse_electric ? medium_impedance / beta_over_k : medium_impedance * beta_over_k;
}

double PortMode::eps_eff_at(double frequency) const {
  return square(index) * (1 - square(cutoff / frequency));
}

Stencil stencil_on(const Submesh& outline, const Vector& weights) {
  Stencil stencil;
  for (int edge = 0; edge < weights.size(); ++edge) {
    if (!outline.edges[edge].metal) stencil.terms.push_back({outline.edges[edge].id, weights[edge]});
  }
  stencil.compress();
  return stencil;
}

PortMode port_mode(const Space& space, const Port& port, const Band& band, const std::string& where) {
  const PortKind& kind = port_kind(port.type);
  if (!kind.has_cross_section) return kind.build_mode(space, port, band, where);
  return kind.build_wave_mode(space, space.section(port.surface, where + ".surface"), port, band, where);
}

}  // namespace barywave
