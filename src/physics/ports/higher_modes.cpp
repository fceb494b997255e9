#include "physics/ports/higher_modes.hpp"

#include <algorithm>
#include <cmath>

#include "physics/ports/cutoff_modes.hpp"

namespace barywave {
namespace {

/// A magnetic wall lowers a resonance at most to the cutoff of the mode on it over about the root of two.
/// Higher modes than this, in units of the band's top, trap nothing in the band.
constexpr double highest_terminated_cutoff = 1.7;
/// Each mode costs as much time in every step as a port does.
constexpr int most_terminated_modes = 6;
/// The search's tolerance. The modes need not be exact, because any pattern makes a passive load.
constexpr double higher_mode_tolerance = 1e-5;
/// A mode that keeps less than this share of its energy, once the ports' are taken out, is one of theirs.
constexpr double least_remaining_energy = 0.3;

/// With s = j omega / cutoff, a TE mode's admittance is sqrt(1 + s^2) / s and a TM mode's is its inverse, in
/// units of that far above the cutoff. The TE network is an inductor beside an RLC branch, and the TM network
/// is one such branch. They match the first two terms at low frequency. Their resistance absorbs above the
/// cutoff, and is left out if the whole band lies below it.
Admittance termination_of(const GuideMode& mode, double impedance, double highest_omega) {
  constexpr double wide_band_ratio = 2.5;  // Beyond this, most of the band lies far above the cutoff.
  RlcBranch branch{0, 0.5, mode.te ? 2.0 : 1.0};
  if (mode.omega < highest_omega) branch = mode.te ? RlcBranch{0.9, 0.4, 2} : RlcBranch{0.6, 0.3, 1};
  if (wide_band_ratio * mode.omega < highest_omega) branch = {1, 0, 1};
  Admittance network;
  network.branches.push_back({impedance * branch.resistance, impedance * branch.inductance / mode.omega,
                              impedance * branch.elastance * mode.omega});
  if (mode.te) network.branches.push_back({0, impedance / mode.omega, 0});
  return network;
}

}  // namespace

std::vector<HigherMode> higher_modes_of(const PortSection& section, const std::vector<const PortMode*>& ports,
                                        const Band& band) {
  const double highest_omega = 2 * pi * band.max;
  const double limit = highest_terminated_cutoff * highest_omega;
  // No mode is lower than that of a quarter wavelength across the face.
  const double diagonal = box_around(section.outline).diagonal().norm();
  if (limit < pi * c0 / (2 * diagonal * section.largest_index)) return {};
  const auto guide_ports =
      std::ranges::count_if(ports, [](const PortMode* port) { return port->cutoff > 0; });
  std::vector<GuideMode> candidates =
      cutoff_modes(section, most_terminated_modes + static_cast<int>(guide_ports), higher_mode_tolerance)
          .value_or(std::vector<GuideMode>());
  std::ranges::sort(candidates, {}, &GuideMode::omega);

  // The fields and the weights of the ports and of the modes so far. Each pair's product is one.
  std::vector<std::pair<Vector, Vector>> taken;
  taken.reserve(ports.size() + candidates.size());
  for (const PortMode* port : ports) taken.emplace_back(port->voltages, port->weights);
  std::vector<HigherMode> modes;
  for (GuideMode& mode : candidates) {
    if (mode.omega > limit || count_of(modes) == most_terminated_modes) break;
    const double whole_energy = mode.e.dot(mode.d);
    for (const auto& [voltages, weights] : taken) {
      mode.e -= weights.dot(mode.e) * voltages;
      mode.d -= voltages.dot(mode.d) * weights;
    }
    if (mode.e.dot(mode.d) < least_remaining_energy * whole_energy) continue;
    // As for a waveguide port, 1 V is a field whose square has an integral of one.
    const double volts = std::sqrt(mu0 * mode.e.dot(section.reluctance * mode.e));
    const double capacitance = mode.e.dot(mode.d) / square(volts);
    const Vector weights = mode.d / (volts * capacitance);
    taken.emplace_back(mode.e / volts, weights);
    modes.push_back({mode.omega / (2 * pi), weights, stencil_on(section.outline, weights),
                     termination_of(mode, std::sqrt(mu0 / capacitance), highest_omega)});
  }
  return modes;
}

}  // namespace barywave
