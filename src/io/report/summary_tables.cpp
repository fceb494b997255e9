#include "io/report/summary_tables.hpp"

#include <fmt/format.h>

#include "core/units.hpp"
#include "io/results/result_keys.hpp"

namespace barywave {
namespace {

std::string ohms(double value, int digits = 6) { return fmt::format("{:#.{}g} ohm", value, digits); }

Rows port_rows(const Results& results) {
  Rows rows = {{"port", "Z0 (2-D mode)", "eps_eff", "mesh error", "reference"}};
  for (const PortResult& port : results.ports) {
    rows.push_back({fmt::format("{} {}", rows.size(), port.name), ohms(port.z0),
                    fmt::format("{:.4f}", port.eps_eff),
                    port.refined ? fmt::format("{:.2f} %", 100 * port.refined->mesh_error) : "",
                    port.follows_mode ? "the mode's, at each frequency" : ohms(port.reference)});
    if (port.cutoff > 0) rows.back().push_back("cutoff " + format_with_si_prefix(port.cutoff, "Hz", 6));
  }
  return rows;
}

Rows line_rows(const Results& results) {
  Rows rows = {{"line probe", "Z peak", "Zvi", "Zpv", "Zpi", "eps_eff"}};
  for (const LineResult& line : results.lines) {
    rows.push_back({line.name, ohms(line.z_peak), ohms(line.z_vi), ohms(line.z_pv), ohms(line.z_pi),
                    fmt::format("{:.4f}", line.eps_eff)});
  }
  return rows;
}

/// Appends the first column of an S-matrix, at the centre and at the top of the band, to a table that has a
/// heading and a row for each port.
void add_first_column(const std::vector<std::vector<Spectrum>>& s, const std::vector<double>& frequencies,
                      Rows& rows) {
  for (const std::size_t k : {(frequencies.size() - 1) / 2, frequencies.size() - 1}) {
    rows[0].push_back("at " + format_with_si_prefix(frequencies[k], "Hz"));
    for (std::size_t i = 0; i < s.size(); ++i) {
      rows[i + 1].push_back(
          fmt::format("{:.3f} dB, {:.2f} deg", decibels(s[i][0][k]), std::arg(s[i][0][k]) * 180 / pi));
    }
  }
}

Rows s_rows(const Results& results) {
  Rows rows = {{"S-parameter"}};
  for (std::size_t i = 0; i < results.s.size(); ++i) rows.push_back({s_name(i, 0, results.s.size())});
  add_first_column(results.s, results.frequencies, rows);
  return rows;
}

Rows pair_rows(const Results& results) {
  Rows rows = {{"pair", "ports", "Z differential", "Z common", "references"}};
  const std::vector<MixedModePort> modes = mixed_mode_ports(results);
  for (std::size_t i = 0; i < results.pairs.size(); ++i) {
    const PairResult& pair = results.pairs[i];
    const MixedModePort& common = modes[results.pairs.size() + i];
    rows.push_back({fmt::format("{} {}", i + 1, pair.name),
                    results.ports[pair.positive].name + ", " + results.ports[pair.negative].name,
                    ohms(pair.z_differential), ohms(pair.z_common),
                    ohms(modes[i].reference) + ", " + ohms(common.reference)});
  }
  return rows;
}

Rows mixed_mode_rows(const Results& results) {
  Rows rows = {{"mixed-mode S", "out of"}};
  const std::vector<MixedModePort> ports = mixed_mode_ports(results);
  for (std::size_t i = 0; i < ports.size(); ++i)
    rows.push_back({mixed_mode_s_name(ports, i, 0), ports[i].name + ", " + mode_name(ports[i].mode)});
  add_first_column(results.mixed_mode_s, results.frequencies, rows);
  return rows;
}

Rows passivity_rows(const Results& results) {
  Rows rows = {{"worst passivity error", "worst reciprocity error"}};
  if (results.passivity_error)
    rows.push_back({fmt::format("{:.1e}", *results.passivity_error),
                    fmt::format("{:.1e}", results.reciprocity_error.value_or(0))});
  return rows;
}

Rows peak_rows(const Results& results) {
  Rows rows = {{"probe", "value"}};
  for (const auto& [key, peak] : results.probe_peaks)
    rows.push_back({key, result_text("probes." + key, peak)});
  return rows;
}

Rows resonance_rows(const Results& results) {
  Rows rows = {{"resonance", "frequency", "Q"}};
  if (!results.resonances) return rows;
  for (const Resonance& resonance : *results.resonances) {
    rows.push_back({std::to_string(rows.size() - 1), format_with_si_prefix(resonance.frequency, "Hz", 7),
                    resonance.q_is_lower_bound ? fmt::format("over {:.0e}", resonance.q)
                                               : fmt::format("{:.5g}", resonance.q)});
  }
  if (results.resonances->empty()) rows.push_back({"none in the band", "", ""});
  return rows;
}

Rows far_field_rows(const Results& results) {
  Rows rows = {
      {"far field", "directivity", "at theta, phi", "polarisation", "efficiency", "gain", "realised"}};
  const auto dbi = [](std::optional<double> value) {
    return value ? fmt::format("{:.2f} dBi", 10 * std::log10(*value)) : "";
  };
  for (const FarField& far : results.far_fields) {
    rows.push_back({fmt::format("{}, {}", far.excitation, format_with_si_prefix(far.frequency, "Hz")),
                    fmt::format("{:.4g} ({})", far.directivity, dbi(far.directivity)),
                    fmt::format("{:.0f}, {:.0f} deg", far.theta, far.phi), far.polarisation,
                    far.efficiency ? fmt::format("{:.1f} %", 100 * *far.efficiency) : "", dbi(far.gain),
                    dbi(far.realised_gain)});
  }
  if (std::ranges::none_of(results.far_fields, [](const FarField& far) { return far.gain.has_value(); })) {
    for (auto& row : rows) row.resize(4);  // Only a port has an efficiency and gains.
  }
  return rows;
}

Rows comparison_rows(const Results& results) {
  Rows rows = {{"result", "computed", "reference", "error", ""}};
  for (const Comparison& comparison : results.comparisons) {
    rows.push_back({comparison.figure, result_text(comparison.figure, comparison.value),
                    result_text(comparison.figure, comparison.reference),
                    fmt::format("{:+.4f} %", 100 * comparison.error()), comparison.source});
  }
  return rows;
}

}  // namespace

double decibels(std::complex<double> amplitude) {
  return 20 * std::log10(std::max(std::abs(amplitude), 1e-15));
}

std::string s_name(std::size_t i, std::size_t j, std::size_t ports) {
  return ports > 9 ? fmt::format("S({},{})", i + 1, j + 1) : fmt::format("S{}{}", i + 1, j + 1);
}

std::string mixed_mode_s_name(const std::vector<MixedModePort>& ports, std::size_t i, std::size_t j) {
  const std::string modes = {mode_name(ports[i].mode).front(), mode_name(ports[j].mode).front()};
  const std::string single_ended = s_name(ports[i].number - 1, ports[j].number - 1, ports.back().number);
  return "S" + modes + single_ended.substr(1);
}

std::string result_text(const std::string& key, double value, int digits) {
  const std::string unit = result_unit(key);
  if (unit.empty()) return fmt::format("{:.{}g}", value, digits);
  if (unit == "ohm") return ohms(value, digits);
  // Frequencies are the most accurate results, and get one more digit.
  return format_with_si_prefix(value, unit, unit == "Hz" ? digits + 1 : digits);
}

std::vector<Rows> summary_tables(const Results& results) {
  std::vector<Rows> tables = {port_rows(results),       s_rows(results),         pair_rows(results),
                              mixed_mode_rows(results), passivity_rows(results), line_rows(results),
                              peak_rows(results),       resonance_rows(results), far_field_rows(results),
                              comparison_rows(results)};
  std::erase_if(tables, [](const Rows& rows) { return rows.size() == 1; });
  return tables;
}

std::string run_statistics_line(const Results& results) {
  const double rate = static_cast<double>(results.cells) * static_cast<double>(results.total_steps) /
                      results.stepping_seconds;
  return fmt::format(
      "{}: {} cells, {} steps of {}; set-up {:.1f} s, stepping {:.1f} s ({:.0f} million cell updates a "
      "second)",
      results.engine, results.cells, results.total_steps, format_with_si_prefix(results.time_step, "s"),
      results.setup_seconds, results.stepping_seconds, rate / 1e6);
}

}  // namespace barywave
