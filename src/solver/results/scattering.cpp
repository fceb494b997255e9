#include "solver/results/scattering.hpp"

#include <fmt/format.h>

#include "analysis/network.hpp"
#include "physics/ports/port_kinds.hpp"

namespace barywave {
namespace {

/// The run warns if S violates passivity or reciprocity by more than this many times `solver.settle`.
constexpr double network_error_allowance = 100;

/// After an early stop, the TDR profile goes on until the predicted voltage stays under this fraction of the
/// pulse, but for no more than this many lengths of the record.
constexpr double least_tdr_voltage = 1e-4;
constexpr Eigen::Index most_predicted_tdr_lengths = 4;

/// The voltage of a port: its record, followed by its ring-down if the run was stopped early.
Vector continued_voltage(const Recording& recording, int port) {
  Vector recorded = recording.probes.matrix().row(port);
  if (!recording.port_ring_down) return recorded;
  Eigen::Index count = most_predicted_tdr_lengths * recorded.size();
  // Poles above the pulse's spectrum only fit noise, and may swing widely between the samples of the fit.
  RingDown ring_down = recording.port_ring_down->signals(port, 1);
  const double highest_omega = 2 * pi * recording.excitation->pulse.highest_frequency();
  for (Eigen::Index k = 0; k < ring_down.poles.size(); ++k) {
    if (std::abs(ring_down.poles[k].imag()) > highest_omega) ring_down.amplitudes(0, k) = 0;
  }
  const Vector predicted = ring_down.samples(recording.times_after_record(), count).row(0);
  while (count > 0 && std::abs(predicted[count - 1]) < least_tdr_voltage) --count;
  Vector voltage(recorded.size() + count);
  voltage.head(recorded.size()) = recorded;
  voltage.tail(count) = predicted.head(count);
  return voltage;
}

/// Takes one frequency's S-matrix from the terminations to the ports' reference planes and impedances. A
/// length of line can only be de-embedded as a phase shift when it is matched, so a shifted port is first
/// renormalised to the impedance of its mode.
Eigen::MatrixXcd at_reference_planes(const Eigen::MatrixXcd& s, double frequency,
                                     const std::vector<Port>& ports,
                                     const std::vector<DiscretePort>& discrete_ports) {
  const int n = count_of(discrete_ports);
  Vector terminations(n);
  Vector matched(n);
  Vector references(n);
  Vector radians(n);
  for (int i = 0; i < n; ++i) {
    const Port& port = ports[i];
    const PortMode& mode = discrete_ports[i].mode;
    terminations[i] = discrete_ports[i].termination;
    references[i] = port.reference.value_or(port.impedance.value_or(mode.impedance_at(frequency)));
    matched[i] = port.shift == 0 ? references[i] : mode.impedance_at(frequency);
    radians[i] = port.shift * mode.wavenumber_at(frequency);
  }
  const Eigen::MatrixXcd deembedded = shifted(renormalised(s, terminations, matched), radians);
  return renormalised(deembedded, matched, references);
}

void describe_port(const Port& port, const DiscretePort& discrete_port,
                   const std::vector<double>& frequencies, PortResult& result) {
  for (const double frequency : frequencies) {
    result.z0_spectrum.push_back(discrete_port.mode.impedance_at(frequency));
    result.eps_eff_spectrum.push_back(discrete_port.mode.eps_eff_at(frequency));
  }
  result.reference = port.reference.value_or(discrete_port.termination);
  result.follows_mode = port_kind(port.type).has_cutoff && !port.reference && !port.impedance;
}

}  // namespace

void finish_s_parameters(const std::vector<Port>& ports, const std::vector<DiscretePort>& discrete_ports,
                         double settle, Results& results) {
  const int n = count_of(discrete_ports);
  if (n == 0) return;
  double passivity = 0;
  double reciprocity = 0;
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) {
    Eigen::MatrixXcd s(n, n);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) s(i, j) = results.s[i][j][k];
    }
    s = at_reference_planes(s, results.frequencies[k], ports, discrete_ports);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) results.s[i][j][k] = s(i, j);
    }
    passivity = std::max(passivity, passivity_error(s));
    reciprocity = std::max(reciprocity, (s - s.transpose()).cwiseAbs().maxCoeff());
  }
  for (int i = 0; i < n; ++i)
    describe_port(ports[i], discrete_ports[i], results.frequencies, results.ports[i]);
  results.passivity_error = passivity;
  results.reciprocity_error = reciprocity;
  if (std::max(passivity, reciprocity) > network_error_allowance * settle) {
    results.warnings.push_back(
        fmt::format("S is off by up to {:.2g} in passivity and {:.2g} in reciprocity. Run longer, with a "
                    "smaller solver.settle.",
                    passivity, reciprocity));
  }
}

Signal tdr_profile(const Recording& recording) {
  const Pulse& pulse = recording.excitation->pulse;
  const int port = recording.excitation->driven_port();
  const TimeAxis times = recording.probe_times(Field::e);
  Signal profile{"tdr", "ohm", times.start - pulse.delay, times.step, {}, {}};
  if (pulse.carrier > 0 || recording.time() < pulse.end()) return profile;
  const Vector voltage = continued_voltage(recording, port);
  Vector incident(voltage.size());
  for (Eigen::Index n = 0; n < incident.size(); ++n) incident[n] = pulse(times.at(n));
  const Vector reflected = voltage - incident;
  const Vector impedance =
      tdr_impedance(incident, reflected, recording.instrumentation->ports[port].termination);
  profile.values.assign(impedance.begin(), impedance.end());
  return profile;
}

Vector outgoing_wave(const Recording& recording, int port) {
  Vector wave = continued_voltage(recording, port);
  if (port != recording.excitation->driven_port()) return wave;
  const TimeAxis times = recording.probe_times(Field::e);
  for (Eigen::Index n = 0; n < wave.size(); ++n) wave[n] -= recording.excitation->pulse(times.at(n));
  return wave;
}

}  // namespace barywave
