#include "solver/results/line_results.hpp"

#include <fmt/format.h>

#include "analysis/line_fit.hpp"

namespace barywave {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// The line is fitted only above the highest frequency divided by this. Below, the stations differ by less
/// than the error that an unfinished ringing leaves in them.
constexpr double fitted_frequency_ratio = 10;

/// V(t) / I(t) is given only where the current is above this fraction of its peak.
constexpr double least_current_fraction = 0.1;

/// The run warns if the fit of two travelling waves leaves a larger relative misfit than this.
constexpr double largest_line_misfit = 0.03;

/// The run warns if z_peak differs from z_vi by more than this fraction.
constexpr double peak_impedance_tolerance = 0.01;

/// Where along the line the voltages (`Field::e`) or the currents (`Field::h`) were read. Each nominal
/// position is corrected by the least-squares ratio of the signal of the station's `offset` stencil to its
/// own.
std::vector<SamplePosition> station_positions(const Recording& recording, const DiscreteLineProbe& line,
                                              Field field) {
  const int voltage_count = count_of(line.stations.voltages);
  const int station_count = voltage_count + count_of(line.stations.currents);
  const std::vector<LineSampler>& stations =
      field == Field::e ? line.stations.voltages : line.stations.currents;
  const int first_row = line.first_probe + (field == Field::e ? 0 : voltage_count);
  const auto samples = recording.probes.matrix();
  std::vector<SamplePosition> positions;
  for (int k = 0; k < count_of(stations); ++k) {
    const int row = first_row + k;
    const double squared_norm = samples.row(row).squaredNorm();
    double correction = 0;
    if (squared_norm > 0) correction = samples.row(row + station_count).dot(samples.row(row)) / squared_norm;
    positions.push_back({stations[k].position + correction, stations[k].variance});
  }
  return positions;
}

/// Fits a forward and a backward wave at each frequency, and appends to the spectra of `result`. Returns the
/// misfit at the last frequency.
double fit_spectra(const Recording& recording, const DiscreteLineProbe& line, const PowerRatios& power_ratios,
                   const std::vector<double>& frequencies, LineResult& result) {
  const PortMode& mode = recording.instrumentation->ports[line.port].mode;
  const std::vector<SamplePosition> voltage_positions = station_positions(recording, line, Field::e);
  const std::vector<SamplePosition> current_positions = station_positions(recording, line, Field::h);
  const int voltage_count = count_of(voltage_positions);
  const int current_count = count_of(current_positions);
  const Eigen::MatrixXcd spectra =
      recording.spectra(line.first_probe, voltage_count + current_count, frequencies);
  const Eigen::VectorXcd ratios = power_ratios(frequencies);
  double misfit = 0;
  for (int k = 0; k < count_of(frequencies); ++k) {
    const double wavenumber = 2 * pi * frequencies[k] / c0;
    LineConstants fit{not_a_number, not_a_number};
    if (frequencies[k] >= frequencies.back() / fitted_frequency_ratio) {
      const LineReadings voltages{voltage_positions, spectra.col(k).head(voltage_count)};
      const LineReadings currents{current_positions, spectra.col(k).tail(current_count)};
      const LineConstants guess{mode.z0, {0, wavenumber * std::sqrt(mode.eps_eff)}};
      fit = fit_line(voltages, currents, guess);
    }
    result.z_vi_spectrum.push_back(fit.impedance);
    result.z_pv_spectrum.push_back(fit.impedance / std::conj(ratios[k]));
    result.z_pi_spectrum.push_back(fit.impedance * ratios[k]);
    result.eps_eff_spectrum.push_back(-fit.propagation * fit.propagation / square(wavenumber));
    misfit = fit.misfit;
  }
  return misfit;
}

/// Adds the ratio of the peaks of V and I, and V(t) / I(t), for the incident pulse. That pulse is found by
/// its time of arrival, which follows from the velocity of the port's mode.
void add_time_domain_impedance(const Recording& recording, const DiscreteLineProbe& line,
                               LineResult& result) {
  const LineSignals signals = line_signals(recording, line);
  const TimeAxis times = recording.probe_times(Field::e);
  const Pulse& pulse = recording.excitation->pulse;
  const double eps_eff = recording.instrumentation->ports[line.port].mode.eps_eff;
  const double arrival = pulse.delay + line.distance * std::sqrt(eps_eff) / c0;
  // The index of the sample that is this many pulse widths after the arrival.
  const auto sample_at = [&](double widths) {
    const double time = arrival + widths * pulse.width;
    return std::clamp<Eigen::Index>(std::lround((time - times.start) / times.step), 0,
                                    signals.voltage.size());
  };
  const double peak_voltage = std::abs(peak_between(signals.voltage, sample_at(-1), sample_at(1)));
  const double peak_current = std::abs(peak_between(signals.current, sample_at(-1), sample_at(1)));
  result.z_peak = peak_voltage / peak_current;

  const Eigen::Index first = sample_at(-2);
  const Eigen::Index end = sample_at(2);
  result.z_against_time = {"z_against_time", "ohm", times.at(first), times.step, {}, {}};
  for (Eigen::Index n = first; n < end; ++n) {
    const bool has_current = std::abs(signals.current[n]) > least_current_fraction * peak_current;
    result.z_against_time.values.push_back(has_current ? signals.voltage[n] / signals.current[n]
                                                       : not_a_number);
  }
}

// The comparisons are written so that a NaN gives a warning too.
void warn_of_unreliable_impedance(const LineResult& result, double misfit,
                                  std::vector<std::string>& warnings) {
  const double peak_deviation = std::abs(result.z_peak / result.z_vi - 1);
  if (!(misfit < largest_line_misfit)) {
    warnings.push_back(
        fmt::format("The fields at the probe '{}' are not those of one mode on a uniform line (misfit "
                    "{:.2g}), so its impedances are doubtful. Move it away from steps and bends.",
                    result.name, misfit));
  } else if (!(peak_deviation < peak_impedance_tolerance)) {
    warnings.push_back(
        fmt::format("At the probe '{}', z_peak is {:.1f} % from z_vi: a reflection overlaps the incident "
                    "pulse, or the line is dispersive. Use z_vi, or a shorter pulse.",
                    result.name, 100 * peak_deviation));
  }
}

}  // namespace

LineSignals line_signals(const Recording& recording, const DiscreteLineProbe& line) {
  const int voltage_count = count_of(line.stations.voltages);
  const int station_count = voltage_count + count_of(line.stations.currents);
  const std::vector<SamplePosition> voltage_positions = station_positions(recording, line, Field::e);
  const std::vector<SamplePosition> current_positions = station_positions(recording, line, Field::h);
  // Only the stations on the layers around the probe are used. The others are too far to interpolate from.
  const int layers = count_of(line.stations.powers);
  LineSignals signals{Matrix::Zero(2, station_count), {}, {}};
  signals.weights.row(0).head(layers + 1) = weights_at_zero(std::span(voltage_positions).first(layers + 1));
  signals.weights.row(1).segment(voltage_count, layers) =
      weights_at_zero(std::span(current_positions).first(layers));
  const Matrix on_plane =
      signals.weights * recording.probes.matrix().middleRows(line.first_probe, station_count);
  signals.voltage = on_plane.row(0);
  const double half_step_in_samples = 0.5 / recording.schedule.record_every;
  signals.current = advanced(on_plane.row(1), half_step_in_samples);
  return signals;
}

LineResult line_result(const Recording& recording, const DiscreteLineProbe& line,
                       const PowerRatios& power_ratios, const std::vector<double>& frequencies,
                       std::vector<std::string>& warnings) {
  LineResult result;
  result.name = line.name;
  fit_spectra(recording, line, power_ratios, frequencies, result);

  const double centre_frequency = (frequencies.front() + frequencies.back()) / 2;
  LineResult centre;
  const double misfit = fit_spectra(recording, line, power_ratios, {centre_frequency}, centre);
  result.z_vi = centre.z_vi_spectrum[0].real();
  result.z_pv = centre.z_pv_spectrum[0].real();
  result.z_pi = centre.z_pi_spectrum[0].real();
  result.eps_eff = centre.eps_eff_spectrum[0].real();

  add_time_domain_impedance(recording, line, result);
  warn_of_unreliable_impedance(result, misfit, warnings);
  return result;
}

}  // namespace barywave
