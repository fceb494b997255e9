#include "solver/results/responses.hpp"

#include <fmt/format.h>

#include "solver/results/line_results.hpp"

namespace barywave {
namespace {

/// A live plot gets no more samples of a signal than this.
constexpr int most_live_samples = 2000;

Signal signal_of(std::string name, std::string unit, const TimeAxis& times, const Vector& values,
                 const Eigen::RowVectorXcd& spectrum = {}) {
  return {std::move(name),
          std::move(unit),
          times.start,
          times.step,
          {values.begin(), values.end()},
          {spectrum.begin(), spectrum.end()}};
}

std::string signal_name(const Channel& channel) {
  return fmt::format("probes.{}.{}", channel.probe, channel.quantity);
}

Signal pulse_signal(const Pulse& pulse, const TimeAxis& times) {
  Vector values(static_cast<Eigen::Index>(pulse.end() / times.step) + 1);
  for (Eigen::Index n = 0; n < values.size(); ++n) values[n] = pulse(times.at(n));
  return signal_of("pulse", "1", times, values);
}

/// The current into the structure is that of the port's Norton source less that in its terminating resistor.
void add_port_signals(const Recording& recording, const std::vector<double>& frequencies,
                      Response& response) {
  const PulseExcitation& excitation = *recording.excitation;
  const std::vector<DiscretePort>& ports = recording.instrumentation->ports;
  const TimeAxis times = recording.probe_times(Field::e);
  const Eigen::MatrixXcd spectra = recording.spectra(0, count_of(ports), frequencies);
  for (int i = 0; i < count_of(ports); ++i) {
    const DiscretePort& port = ports[i];
    // A port is a Norton source beside its termination. The engine's source current runs along the port's
    // voltage drop, so the current into the model has the other sign. Spectra are divided by the pulse's.
    const double source_current = excitation.amplitudes.contains(i) ? -excitation.amplitudes.at(i) : 0;
    const Vector voltage = recording.probes.matrix().row(i);
    Vector current(voltage.size());
    for (Eigen::Index n = 0; n < current.size(); ++n)
      current[n] = source_current * excitation.pulse(times.at(n)) - voltage[n] / port.termination;
    const Eigen::RowVectorXcd current_spectrum = source_current - spectra.row(i).array() / port.termination;
    response.signals.push_back(signal_of("ports." + port.name + ".v", "V", times, voltage, spectra.row(i)));
    response.signals.push_back(signal_of("ports." + port.name + ".i", "A", times, current, current_spectrum));
  }
}

void add_line_signals(const Recording& recording, const DiscreteLineProbe& line,
                      const std::vector<double>& frequencies, Response& response) {
  const TimeAxis times = recording.probe_times(Field::e);
  const LineSignals signals = line_signals(recording, line);
  const Eigen::MatrixXcd station_spectra =
      recording.spectra(line.first_probe, static_cast<int>(signals.weights.cols()), frequencies);
  const Eigen::MatrixXcd spectra = signals.weights.lazyProduct(station_spectra);
  response.signals.push_back(
      signal_of("probes." + line.name + ".v", "V", times, signals.voltage, spectra.row(0)));
  response.signals.push_back(
      signal_of("probes." + line.name + ".i", "A", times, signals.current, spectra.row(1)));
}

Signal channel_signal(const Recording& recording, const Channel& channel,
                      const std::vector<double>& frequencies) {
  const Field field = recording.instrumentation->coupling.probes[channel.row].field;
  return signal_of(signal_name(channel), channel.unit, recording.probe_times(field),
                   recording.probes.matrix().row(channel.row),
                   recording.spectra(channel.row, 1, frequencies));
}

Signal thinned_signal(const Recording& recording, int row, const std::string& name, const std::string& unit) {
  const auto samples = recording.probes.matrix();
  const Eigen::Index stride = samples.cols() / most_live_samples + 1;
  TimeAxis times = recording.probe_times(Field::e);
  times.step *= static_cast<double>(stride);
  Vector values(samples.cols() / stride);
  for (Eigen::Index n = 0; n < values.size(); ++n) values[n] = samples(row, n * stride);
  return signal_of(name, unit, times, values);
}

}  // namespace

Response response_of(const Recording& recording, const std::vector<double>& frequencies) {
  Response response{recording.excitation->name, {}, {}};
  response.pulse = pulse_signal(recording.excitation->pulse, recording.probe_times(Field::e));
  add_port_signals(recording, frequencies, response);
  for (const DiscreteLineProbe& line : recording.instrumentation->lines)
    add_line_signals(recording, line, frequencies, response);
  for (const Channel& channel : recording.instrumentation->channels)
    response.signals.push_back(channel_signal(recording, channel, frequencies));
  return response;
}

std::vector<Signal> readings_so_far(const Recording& recording) {
  const Instrumentation& instrumentation = *recording.instrumentation;
  std::vector<Signal> signals;
  signals.reserve(instrumentation.ports.size() + instrumentation.channels.size());
  for (int i = 0; i < count_of(instrumentation.ports); ++i)
    signals.push_back(thinned_signal(recording, i, "ports." + instrumentation.ports[i].name + ".v", "V"));
  for (const Channel& channel : instrumentation.channels)
    signals.push_back(thinned_signal(recording, channel.row, signal_name(channel), channel.unit));
  return signals;
}

std::map<std::string, double> probe_peaks(const Recording& recording) {
  std::map<std::string, double> peaks;
  const auto samples = recording.probes.matrix();
  for (const Channel& channel : recording.instrumentation->channels) {
    const std::string key = fmt::format("{}.{}_peak", channel.probe, channel.quantity[0]);
    const bool is_scalar = channel.quantity.size() == 1;
    const bool starts_vector = channel.quantity.ends_with('x');  // The y and z components are the next rows.
    if (is_scalar) peaks[key] = peak_between(samples.row(channel.row), 0, samples.cols());
    if (starts_vector)
      peaks[key] = peak_between(samples.middleRows(channel.row, 3).colwise().norm(), 0, samples.cols());
  }
  return peaks;
}

}  // namespace barywave
