#include <fmt/format.h>

#include "barywave/analysis/results.hpp"

namespace barywave {

std::map<std::string, double> figures_of(const Results& results) {
  std::map<std::string, double> figures;
  for (const PortResult& port : results.ports) {
    figures["ports." + port.name + ".z0"] = port.z0;
    figures["ports." + port.name + ".eps_eff"] = port.eps_eff;
    if (port.cutoff > 0) figures["ports." + port.name + ".cutoff"] = port.cutoff;
  }
  for (const LineResult& line : results.lines) {
    const std::string key = "probes." + line.name;
    figures[key + ".z_peak"] = line.z_peak;
    figures[key + ".z_vi"] = line.z_vi;
    figures[key + ".z_pv"] = line.z_pv;
    figures[key + ".z_pi"] = line.z_pi;
    figures[key + ".eps_eff"] = line.eps_eff;
  }
  for (const auto& [key, peak] : results.probe_peaks) figures["probes." + key] = peak;
  for (std::size_t i = 0; results.resonances && i < results.resonances->size(); ++i) {
    const Resonance& resonance = (*results.resonances)[i];
    figures[fmt::format("resonances.{}.frequency", i)] = resonance.frequency;
    if (!resonance.q_is_lower_bound) figures[fmt::format("resonances.{}.q", i)] = resonance.q;
  }
  for (std::size_t i = 0; i < results.far_fields.size(); ++i) {
    const FarField& far = results.far_fields[i];
    figures[fmt::format("far_field.{}.directivity", i)] = far.directivity;
    if (far.gain) figures[fmt::format("far_field.{}.gain", i)] = *far.gain;
  }
  return figures;
}

}  // namespace barywave
