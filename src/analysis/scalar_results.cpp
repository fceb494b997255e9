// Collects the scalar results of a run under their keys of summary.json. Each key has a row of the type
// `scalar_result` in io/results/result_keys.cpp.
#include <fmt/format.h>

#include "barywave/analysis/results.hpp"

namespace barywave {

std::map<std::string, double> figures_of(const Results& results) {
  std::map<std::string, double> scalars;
  for (const PortResult& port : results.ports) {
    scalars["ports." + port.name + ".z0"] = port.z0;
    scalars["ports." + port.name + ".eps_eff"] = port.eps_eff;
    if (port.cutoff > 0) scalars["ports." + port.name + ".cutoff"] = port.cutoff;
  }
  for (const PairResult& pair : results.pairs) {
    scalars["pairs." + pair.name + ".z_differential"] = pair.z_differential;
    scalars["pairs." + pair.name + ".z_common"] = pair.z_common;
  }
  for (const LineResult& line : results.lines) {
    const std::string key = "probes." + line.name;
    scalars[key + ".z_peak"] = line.z_peak;
    scalars[key + ".z_vi"] = line.z_vi;
    scalars[key + ".z_pv"] = line.z_pv;
    scalars[key + ".z_pi"] = line.z_pi;
    scalars[key + ".eps_eff"] = line.eps_eff;
  }
  for (const auto& [key, peak] : results.probe_peaks) scalars["probes." + key] = peak;
  for (std::size_t i = 0; results.resonances && i < results.resonances->size(); ++i) {
    const Resonance& resonance = (*results.resonances)[i];
    scalars[fmt::format("resonances.{}.frequency", i)] = resonance.frequency;
    if (!resonance.q_is_lower_bound) scalars[fmt::format("resonances.{}.q", i)] = resonance.q;
  }
  for (std::size_t i = 0; i < results.far_fields.size(); ++i) {
    const FarField& far = results.far_fields[i];
    scalars[fmt::format("far_field.{}.directivity", i)] = far.directivity;
    if (far.gain) scalars[fmt::format("far_field.{}.gain", i)] = *far.gain;
  }
  return scalars;
}

}  // namespace barywave
