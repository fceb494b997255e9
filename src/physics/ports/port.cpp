#include "physics/ports/port.hpp"

#include "physics/ports/port_kinds.hpp"

namespace barywave {

double PortMode::impedance_at(double frequency) const {
  if (cutoff == 0) return z0;
  const double beta_over_k = std::sqrt(1 - square(cutoff / frequency));
  return transverse_electric ? medium_impedance / beta_over_k : medium_impedance * beta_over_k;
}

double PortMode::eps_eff_at(double frequency) const {
  if (cutoff == 0) return eps_eff;
  return square(wavenumber_at(frequency) * c0 / (2 * pi * frequency));
}

double PortMode::wavenumber_at(double frequency) const {
  const double wavenumber_per_hertz = 2 * pi / c0;  // in vacuum
  if (cutoff == 0) return wavenumber_per_hertz * (frequency * std::sqrt(eps_eff));
  return wavenumber_per_hertz * (index * std::sqrt(square(frequency) - square(cutoff)));
}

PortMode port_mode(const Space& space, const Port& port, const Band& band, const std::string& where) {
  return port_kind(port.type).build_mode(space, port, band, where);
}

}  // namespace barywave
