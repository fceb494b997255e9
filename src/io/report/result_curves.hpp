// Turns signals and spectra into the curves and axes that several sections of the report share.
#pragma once

#include "io/report/plot.hpp"

namespace barywave {

inline const Axis frequency_axis{"frequency", "Hz"};
inline const Axis decibel_axis{.name = "|S|", .unit = "dB", .floor = -120, .least_span = 0.1};

Curve against_time(const std::string& name, const Signal& signal);

/// A curve of `to_real(value)` for each value of a spectrum.
template <class ToReal>
Curve against_frequency(const std::string& name, const Results& results, const Spectrum& spectrum,
                        const ToReal& to_real) {
  Curve curve{name, results.frequencies, {}};
  for (const std::complex<double>& value : spectrum) curve.y.push_back(to_real(value));
  return curve;
}

double real_part(std::complex<double> value);

/// The phase of an S-parameter. It is NaN where the magnitude is so small that the phase is mostly noise.
double phase_in_degrees(std::complex<double> s);

/// The group delay, -d(phase) / d(omega), by differences between neighbouring frequencies.
Curve group_delay(const std::string& name, const Results& results, const Spectrum& s);

Axis group_delay_axis(const Results& results);

/// A plot of a TDR profile, on a line of about `line_impedance` ohms.
Plot tdr_plot(const std::string& title, const Signal& profile, double line_impedance);

}  // namespace barywave
