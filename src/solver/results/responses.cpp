#include "solver/results/responses.hpp"

#include <fmt/format.h>

#include "analysis/line_fit.hpp"

namespace barywave {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

Signal signal_of(std::string name, std::string unit, const TimeAxis& clock, const Vector& values,
                 const Eigen::RowVectorXcd& spectrum = {}) {
  return {std::move(name),
          std::move(unit),
          clock.start,
          clock.step,
          {values.begin(), values.end()},
          {spectrum.begin(), spectrum.end()}};
}

/// Where the voltages (`Field::e`) or the currents of a line were read.
std::vector<SamplePosition> positions_of(const Recording& recording, const DiscreteLineProbe& line,
                                         Field field) {
  const int nv = count_of(line.stations.voltages), all = nv + count_of(line.stations.currents);
  const auto samples = recording.probes.matrix();
  std::vector<SamplePosition> positions;
  for (const LineSampler& station : field == Field::e ? line.stations.voltages : line.stations.currents) {
    const int row = line.first_probe + (field == Field::e ? 0 : nv) + count_of(positions);
    const double strength = samples.row(row).squaredNorm();
    positions.push_back(
        {station.position + (strength > 0 ? samples.row(row + all).dot(samples.row(row)) / strength : 0),
         station.variance});
  }
  return positions;
}

/// A line's voltage and current, both on the probe's plane and at whole steps.
struct LineSignals {
  Matrix weights;  ///< two rows over the line's probes
  Vector voltage;
  Vector current;
};

LineSignals line_signals(const Recording& recording, const DiscreteLineProbe& line) {
  const int nv = count_of(line.stations.voltages), ni = count_of(line.stations.currents);
  LineSignals signals{Matrix::Zero(2, nv + ni), {}, {}};
  const int layers = count_of(line.stations.powers);  // The outposts are too far to interpolate from.
  signals.weights.row(0).head(layers + 1) = weights_at_zero(
      std::span<const SamplePosition>(positions_of(recording, line, Field::e)).first(layers + 1));
  signals.weights.row(1).segment(nv, layers) =
      weights_at_zero(std::span<const SamplePosition>(positions_of(recording, line, Field::h)).first(layers));
  const Matrix both = signals.weights * recording.probes.matrix().middleRows(line.first_probe, nv + ni);
  signals.voltage = both.row(0);
  signals.current = advanced(both.row(1), 0.5 / recording.pace.record_every);
  return signals;
}

void add_port_signals(const Recording& recording, const std::vector<double>& frequencies,
                      Response& response) {
  const TimeAxis clock = recording.clock(Field::e);
  const Eigen::MatrixXcd spectra = recording.spectra(0, count_of(recording.rig->ports), frequencies);
  for (int i = 0; i < spectra.rows(); ++i) {
    const DiscretePort& port = recording.rig->ports[i];
    const double feed = recording.drive->amplitudes.contains(i) ? -recording.drive->amplitudes.at(i) : 0;
    const Vector voltage = recording.probes.matrix().row(i);
    const Vector current = Vector::NullaryExpr(voltage.size(), [&](Eigen::Index n) {
      return feed * recording.drive->pulse(clock.at(n)) - voltage[n] / port.reference;
    });
    response.signals.push_back(signal_of("ports." + port.name + ".v", "V", clock, voltage, spectra.row(i)));
    response.signals.push_back(signal_of("ports." + port.name + ".i", "A", clock, current,
                                         feed - spectra.row(i).array() / port.reference));
  }
}

void fit_spectra(const Recording& recording, const DiscreteLineProbe& line, const PowerMonitor& power,
                 const std::vector<double>& frequencies, LineResult& result, double& misfit) {
  const PortMode& mode = recording.rig->ports[line.port].mode;
  const std::vector<SamplePosition> at_v = positions_of(recording, line, Field::e),
                                    at_i = positions_of(recording, line, Field::h);
  const Eigen::MatrixXcd spectra =
      recording.spectra(line.first_probe, count_of(at_v) + count_of(at_i), frequencies);
  const Eigen::VectorXcd ratios = power.power_ratios(frequencies);
  for (int k = 0; k < count_of(frequencies); ++k) {
    const double wavenumber = 2 * pi * frequencies[k] / c0;
    LineConstants fit{not_a_number, not_a_number};
    // Far below the band's centre the stations differ by less than what an unfinished ringing leaves in them.
    if (frequencies[k] >= frequencies.back() / 10) {
      fit = fit_line({at_v, spectra.col(k).head(count_of(at_v))}, {at_i, spectra.col(k).tail(count_of(at_i))},
                     {mode.z0, {0, wavenumber * std::sqrt(mode.eps_eff)}});
    }
    result.z_vi_spectrum.push_back(fit.impedance);
    result.z_pv_spectrum.push_back(fit.impedance / std::conj(ratios[k]));
    result.z_pi_spectrum.push_back(fit.impedance * ratios[k]);
    result.eps_eff_spectrum.push_back(-fit.propagation * fit.propagation / square(wavenumber));
    misfit = fit.misfit;
  }
}

/// The incident pulse is the one that arrives when the port's mode says that it should.
void add_time_domain(const Recording& recording, const DiscreteLineProbe& line, LineResult& result) {
  const LineSignals signals = line_signals(recording, line);
  const TimeAxis clock = recording.clock(Field::e);
  const Pulse& pulse = recording.drive->pulse;
  const double arrival =
      pulse.delay + line.distance * std::sqrt(recording.rig->ports[line.port].mode.eps_eff) / c0;
  const auto sample_at = [&](double widths) {
    return std::clamp<Eigen::Index>(std::lround((arrival + widths * pulse.width - clock.start) / clock.step),
                                    0, signals.voltage.size());
  };
  const double peak_current = std::abs(peak_between(signals.current, sample_at(-1), sample_at(1)));
  result.z_peak = std::abs(peak_between(signals.voltage, sample_at(-1), sample_at(1))) / peak_current;
  const Eigen::Index first = sample_at(-2);
  const Vector ratio = Vector::NullaryExpr(sample_at(2) - first, [&](Eigen::Index n) {
    return std::abs(signals.current[first + n]) > 0.1 * peak_current
               ? signals.voltage[first + n] / signals.current[first + n]
               : not_a_number;
  });
  result.z_against_time = signal_of("z_against_time", "ohm", {clock.at(first), clock.step}, ratio);
}

}  // namespace

Response response_of(const Recording& recording, const std::vector<double>& frequencies) {
  const TimeAxis clock = recording.clock(Field::e);
  const auto pulse_samples = static_cast<Eigen::Index>(recording.drive->pulse.end() / clock.step) + 1;
  Response response{recording.drive->name, {}, {}};
  response.pulse = signal_of("pulse", "1", clock, Vector::NullaryExpr(pulse_samples, [&](Eigen::Index n) {
                               return recording.drive->pulse(clock.at(n));
                             }));
  add_port_signals(recording, frequencies, response);
  for (const DiscreteLineProbe& line : recording.rig->lines) {
    const LineSignals signals = line_signals(recording, line);
    const Eigen::MatrixXcd spectra = signals.weights.lazyProduct(
        recording.spectra(line.first_probe, static_cast<int>(signals.weights.cols()), frequencies));
    response.signals.push_back(
        signal_of("probes." + line.name + ".v", "V", clock, signals.voltage, spectra.row(0)));
    response.signals.push_back(
        signal_of("probes." + line.name + ".i", "A", clock, signals.current, spectra.row(1)));
  }
  for (const Channel& channel : recording.rig->channels) {
    response.signals.push_back(signal_of(
        fmt::format("probes.{}.{}", channel.probe, channel.quantity), channel.unit,
        recording.clock(recording.rig->wiring.probes[channel.row].field),
        recording.probes.matrix().row(channel.row), recording.spectra(channel.row, 1, frequencies)));
  }
  return response;
}

std::vector<Signal> readings_so_far(const Recording& recording) {
  const auto samples = recording.probes.matrix();
  const Eigen::Index stride = samples.cols() / 2000 + 1;
  const TimeAxis clock{recording.clock(Field::e).start,
                       recording.clock(Field::e).step * static_cast<double>(stride)};
  std::vector<Signal> signals;
  const auto add = [&](const std::string& name, const std::string& unit, int row) {
    signals.push_back(
        signal_of(name, unit, clock, Vector::NullaryExpr(samples.cols() / stride, [&](Eigen::Index n) {
                    return samples(row, n * stride);
                  })));
  };
  for (const DiscretePort& port : recording.rig->ports)
    add("ports." + port.name + ".v", "V", count_of(signals));
  for (const Channel& channel : recording.rig->channels)
    add(fmt::format("probes.{}.{}", channel.probe, channel.quantity), channel.unit, channel.row);
  return signals;
}

std::map<std::string, double> probe_peaks(const Recording& recording) {
  std::map<std::string, double> peaks;
  const auto samples = recording.probes.matrix();
  for (const Channel& channel : recording.rig->channels) {
    const std::string key = fmt::format("{}.{}_peak", channel.probe, channel.quantity[0]);
    if (channel.quantity.size() == 1) peaks[key] = peak_between(samples.row(channel.row), 0, samples.cols());
    if (channel.quantity.ends_with('x'))
      peaks[key] = peak_between(samples.middleRows(channel.row, 3).colwise().norm(), 0, samples.cols());
  }
  return peaks;
}

LineResult line_result(const Recording& recording, const DiscreteLineProbe& line, const PowerMonitor& power,
                       const std::vector<double>& frequencies, std::vector<std::string>& warnings) {
  LineResult result, centre;
  double misfit = 0;
  result.name = line.name;
  fit_spectra(recording, line, power, frequencies, result, misfit);
  fit_spectra(recording, line, power, {(frequencies.front() + frequencies.back()) / 2}, centre, misfit);
  result.z_vi = centre.z_vi_spectrum[0].real();
  result.z_pv = centre.z_pv_spectrum[0].real();
  result.z_pi = centre.z_pi_spectrum[0].real();
  result.eps_eff = centre.eps_eff_spectrum[0].real();
  add_time_domain(recording, line, result);
  if (!(misfit < 0.03)) {
    warnings.push_back(
        fmt::format("The fields at the probe '{}' are not those of one mode on a uniform line (misfit "
                    "{:.2g}), so its impedances "
                    "are doubtful. Move it away from steps and bends.",
                    line.name, misfit));
  } else if (!(std::abs(result.z_peak / result.z_vi - 1) < 0.01)) {
    warnings.push_back(
        fmt::format("At the probe '{}', z_peak is {:.1f} % from z_vi: a reflection overlaps the incident "
                    "pulse, or the line is "
                    "dispersive. Use z_vi, or a shorter pulse.",
                    line.name, 100 * std::abs(result.z_peak / result.z_vi - 1)));
  }
  return result;
}

}  // namespace barywave
