#include "io/report/result_curves.hpp"

namespace barywave {
namespace {

/// The smallest range of a TDR plot, as a fraction of the line's impedance. Without it, the plot of a uniform
/// line would show only numerical noise.
constexpr double least_tdr_span = 0.02;

/// Below these magnitudes of S, its phase and its group delay are mostly noise, and are not drawn.
constexpr double least_s_for_phase = 1e-3;
constexpr double least_s_for_group_delay = 0.03;

}  // namespace

Curve against_time(const std::string& name, const Signal& signal) {
  Curve curve{name, {}, signal.values};
  for (std::size_t k = 0; k < signal.values.size(); ++k)
    curve.x.push_back(signal.start + static_cast<double>(k) * signal.step);
  return curve;
}

double real_part(std::complex<double> value) { return value.real(); }

double phase_in_degrees(std::complex<double> s) {
  return std::abs(s) > least_s_for_phase ? std::arg(s) * 180 / pi : std::nan("");
}

Curve group_delay(const std::string& name, const Results& results, const Spectrum& s) {
  Curve curve{name, {}, {}};
  for (std::size_t k = 1; k < s.size(); ++k) {
    curve.x.push_back((results.frequencies[k] + results.frequencies[k - 1]) / 2);
    const double omega_step = 2 * pi * (results.frequencies[k] - results.frequencies[k - 1]);
    const double delay = std::arg(s[k - 1] / s[k]) / omega_step;
    curve.y.push_back(std::abs(s[k]) > least_s_for_group_delay ? delay : std::nan(""));
  }
  return curve;
}

Axis group_delay_axis(const Results& results) {
  return {.name = "delay", .unit = "s", .least_span = 0.01 / results.frequencies.back()};
}

Plot tdr_plot(const std::string& title, const Signal& profile, double line_impedance) {
  const Axis ohms{.name = "impedance", .unit = "ohm", .least_span = least_tdr_span * line_impedance};
  return {title, {"time of the echo", "s"}, ohms, {against_time("step response", profile)}};
}

}  // namespace barywave
