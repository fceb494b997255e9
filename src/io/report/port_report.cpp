#include "io/report/port_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "analysis/mixed_mode.hpp"
#include "io/report/result_curves.hpp"
#include "io/report/summary_tables.hpp"

namespace barywave {
namespace {

/// The smallest ranges of the axes for the ports' modes, so that round-off does not fill a plot. The first is
/// a fraction of the value, and the second is in dB/m.
constexpr double least_mode_span = 0.01;
constexpr double least_mode_attenuation_span = 0.01;

/// Adds the plots for a wave into the mixed-mode port j. Mode conversion is drawn dashed.
void add_mixed_mode_column(const Results& results, const std::vector<MixedModePort>& ports, std::size_t j,
                           std::vector<std::string>& pictures) {
  const MixedModePort& in = ports[j];
  const std::string source = fmt::format("'{}', {}", in.name, mode_name(in.mode));
  Plot magnitude{"Magnitude, from " + source, frequency_axis, decibel_axis};
  Plot phase{"Phase, from " + source, frequency_axis, {"phase", "degrees"}};
  Plot delay{"Group delay, from " + source, frequency_axis, group_delay_axis(results)};
  for (std::size_t i = 0; i < ports.size(); ++i) {
    const std::string name = mixed_mode_s_name(ports, i, j);
    const Spectrum& s = results.mixed_mode_s[i][j];
    const bool converts_mode = ports[i].mode != in.mode;
    magnitude.curves.push_back(against_frequency(name, results, s, decibels));
    magnitude.curves.back().dashed = converts_mode;
    phase.curves.push_back(against_frequency(name, results, s, phase_in_degrees));
    phase.curves.back().dashed = converts_mode;
    if (i != j && !converts_mode) delay.curves.push_back(group_delay(name, results, s));
  }
  pictures.insert(pictures.end(), {plot_svg(magnitude), plot_svg(phase)});
  if (in.mode != MixedModePort::Mode::differential) return;
  const std::string title = fmt::format("{} at '{}'", mixed_mode_s_name(ports, j, j), in.name);
  pictures.push_back(smith_svg(title, results.frequencies, results.mixed_mode_s[j][j]));
  if (!delay.curves.empty()) pictures.push_back(plot_svg(delay));
}

double imaginary_part(std::complex<double> value) { return value.imag(); }

double attenuation_in_decibels(std::complex<double> gamma) { return 20 / std::numbers::ln10 * gamma.real(); }

/// The real part of -(gamma / k0)^2, which is also what a line probe reports.
Curve mode_permittivity(const PortResult& port, const Results& results) {
  Curve curve{port.name, results.frequencies, {}};
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) {
    const double k0 = 2 * pi * results.frequencies[k] / c0;
    const std::complex<double> ratio = port.gamma_spectrum[k] / k0;
    curve.y.push_back(-(ratio * ratio).real());
  }
  return curve;
}

}  // namespace

void add_mixed_mode_plots(HtmlPage& page, const Results& results) {
  if (results.pairs.empty()) return;
  page.heading("Mixed-mode S-parameters");
  page.paragraph(
      "In a name such as Scd21, the first letter and number are those of the outgoing wave, and the second "
      "those of the incident wave: d is differential, c is common and s is single-ended. The numbers count "
      "the pairs, and then the ports that are in no pair. Mode conversion is dashed.");
  std::vector<std::string> pictures;
  const std::vector<MixedModePort> ports = mixed_mode_ports(results);
  for (std::size_t j = 0; j < ports.size(); ++j) add_mixed_mode_column(results, ports, j, pictures);
  for (const PairResult& pair : results.pairs) {
    if (pair.tdr.values.empty()) continue;
    const std::string title = fmt::format("Differential TDR at '{}'", pair.name);
    pictures.push_back(plot_svg(tdr_plot(title, pair.tdr, pair.z_differential)));
  }
  page.pictures(pictures);
}

void add_port_mode_plots(HtmlPage& page, const Results& results) {
  Plot resistance{"Characteristic impedance, real part", frequency_axis, {"impedance", "ohm"}};
  Plot reactance{"Characteristic impedance, imaginary part", frequency_axis, {"impedance", "ohm"}};
  Plot permittivity{"Effective permittivity, real part", frequency_axis, {"eps_eff"}};
  Plot attenuation{"Attenuation", frequency_axis, {"attenuation", "dB/m"}};
  attenuation.y.least_span = least_mode_attenuation_span;
  for (const PortResult& port : results.ports) {
    if (port.gamma_spectrum.empty() || port.complex_z0_spectrum.empty()) continue;
    resistance.curves.push_back(against_frequency(port.name, results, port.complex_z0_spectrum, real_part));
    reactance.curves.push_back(
        against_frequency(port.name, results, port.complex_z0_spectrum, imaginary_part));
    permittivity.curves.push_back(mode_permittivity(port, results));
    attenuation.curves.push_back(
        against_frequency(port.name, results, port.gamma_spectrum, attenuation_in_decibels));
    resistance.y.least_span = std::max(resistance.y.least_span, least_mode_span * port.z0);
    permittivity.y.least_span = std::max(permittivity.y.least_span, least_mode_span * port.eps_eff);
  }
  if (resistance.curves.empty()) return;
  reactance.y.least_span = resistance.y.least_span;
  page.heading("Port modes");
  page.pictures({plot_svg(resistance), plot_svg(reactance), plot_svg(permittivity), plot_svg(attenuation)});
}

}  // namespace barywave
