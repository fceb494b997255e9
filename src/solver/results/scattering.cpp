#include "solver/results/scattering.hpp"

#include <fmt/format.h>

#include "analysis/network.hpp"

namespace barywave {
namespace {

/// The run warns if S violates passivity or reciprocity by more than this many times `solver.settle`.
constexpr double network_error_allowance = 100;

/// It also warns if de-embedding adds more than this to the largest singular value of S, beyond one.
constexpr double tolerated_deembedding_gain = 0.01;

/// S is referred to a line's static impedance if the true one stays within this fraction of it. The
/// difference then reflects less than -46 dB.
constexpr double steady_impedance_tolerance = 0.005;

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

/// The voltages of the ports and the currents into them, with a row for each port and a column for each
/// excitation.
struct PortReadings {
  ComplexMatrix voltages;
  ComplexMatrix currents;

  /// `s` is referred to the resistances `terminations`.
  PortReadings(const ComplexMatrix& s, const Vector& terminations) : voltages(s), currents(-s) {
    for (Eigen::Index i = 0; i < s.rows(); ++i) {
      voltages(i, i) += 1;
      currents(i, i) += 1;
      voltages.row(i) *= std::sqrt(terminations[i]);
      currents.row(i) /= std::sqrt(terminations[i]);
    }
  }

  /// For the waves (V +- Z I) / (2 sqrt(Z)). Where Z is a line's complex impedance, they are its travelling
  /// waves.
  ComplexMatrix s(const Eigen::VectorXcd& references) const {
    ComplexMatrix incident = voltages;
    ComplexMatrix reflected = voltages;
    for (Eigen::Index i = 0; i < voltages.rows(); ++i) {
      const Complex root = std::sqrt(references[i]);
      incident.row(i) = voltages.row(i) / root + root * currents.row(i);
      reflected.row(i) = voltages.row(i) / root - root * currents.row(i);
    }
    return times(reflected, inverse_of(incident));
  }

  /// From what the engine measured to the true modes at the reference planes.
  void move_to_reference_planes(const PortFace& face, const std::vector<Port>& ports, double frequency) {
    Vector shifts(count_of(face.ports));
    for (int k = 0; k < shifts.size(); ++k) shifts[k] = ports[face.ports[k]].shift;
    if (!face.is_dispersive() && shifts.isZero(0)) return;
    ComplexMatrix own_voltages = voltages(face.ports, Eigen::all);
    ComplexMatrix own_currents = currents(face.ports, Eigen::all);
    face.calibrate(frequency, own_voltages, own_currents);
    move_along(face.line_at(frequency), shifts, own_voltages, own_currents);
    voltages(face.ports, Eigen::all) = own_voltages;
    currents(face.ports, Eigen::all) = own_currents;
  }
};

/// Fills the spectra of the modes of a face's ports.
void describe_modes(const PortFace& face, const std::vector<double>& frequencies,
                    std::vector<PortResult>& ports) {
  const Complex undefined(std::nan(""), std::nan(""));
  for (int k = 0; k < count_of(face.ports); ++k) {
    PortResult& port = ports[face.ports[k]];
    for (int other = 0; other < count_of(face.ports); ++other)
      port.z0_row[face.ports[other]] = face.static_impedance(k, other);
    for (std::size_t at = 0; at < frequencies.size(); ++at) {
      // The impedance of a lossy line is infinite at DC. The real spectra take the next frequency there.
      const bool is_dc = frequencies[at] == 0;
      const double frequency = is_dc ? frequencies[at + 1] : frequencies[at];
      const SingleLine lossy = line_among_grounded(face.line_at(frequency), k);
      port.gamma_spectrum.push_back(is_dc ? undefined : lossy.gamma);
      port.complex_z0_spectrum.push_back(is_dc ? undefined : lossy.impedance);
      const SingleLine line =
          port.cutoff > 0 ? lossy : line_among_grounded(face.line_with_ideal_metal(frequency), k);
      port.z0_spectrum[at] = line.impedance.real();
      port.eps_eff_spectrum[at] = square(line.gamma.imag() * c0 / (2 * pi * frequency));
    }
  }
}

/// Fills the ports' spectra, and decides what S is referred to.
void describe_ports(const std::vector<Port>& settings, const Instrumentation& instrumentation,
                    Results& results) {
  for (std::size_t i = 0; i < settings.size(); ++i) {
    PortResult& port = results.ports[i];
    port.reference = settings[i].reference.value_or(instrumentation.ports[i].termination);
    port.z0_spectrum.assign(results.frequencies.size(), port.z0);
    port.eps_eff_spectrum.assign(results.frequencies.size(), port.eps_eff);
    port.z0_row.assign(settings.size(), 0);
    port.z0_row[i] = port.z0;
  }
  for (const PortFace& face : instrumentation.port_faces) {
    describe_modes(face, results.frequencies, results.ports);
    for (const int i : face.ports) {
      PortResult& port = results.ports[i];
      const auto strays = [&](double z0) { return std::abs(z0 / port.z0 - 1) > steady_impedance_tolerance; };
      const bool is_dispersive_line = face.is_dispersive() && face.ports.size() == 1 &&
                                      !face.has_conducting_medium &&
                                      std::ranges::any_of(port.z0_spectrum, strays);
      port.follows_mode =
          (port.cutoff > 0 || is_dispersive_line) && !settings[i].reference && !settings[i].impedance;
    }
  }
}

double reciprocity_error_of(const ComplexMatrix& s) { return (s - s.transpose()).cwiseAbs().maxCoeff(); }

}  // namespace

void finish_s_parameters(const std::vector<Port>& ports, const Instrumentation& instrumentation,
                         double settle, Results& results) {
  const int n = count_of(ports);
  if (n == 0) return;
  describe_ports(ports, instrumentation, results);
  Vector terminations(n);
  for (int i = 0; i < n; ++i) terminations[i] = instrumentation.ports[i].termination;

  double measured_passivity = 0;
  double measured_reciprocity = 0;
  double passivity = 0;
  double reciprocity = 0;
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) {
    ComplexMatrix s(n, n);
    Eigen::VectorXcd references(n);
    for (int i = 0; i < n; ++i) {
      references[i] = complex_reference_at(results.ports[i], k);
      for (int j = 0; j < n; ++j) s(i, j) = results.s[i][j][k];
    }
    measured_passivity = std::max(measured_passivity, passivity_error(s));
    measured_reciprocity = std::max(measured_reciprocity, reciprocity_error_of(s));

    PortReadings readings(s, terminations);
    for (const PortFace& face : instrumentation.port_faces)
      readings.move_to_reference_planes(face, ports, results.frequencies[k]);
    s = readings.s(references);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) results.s[i][j][k] = s(i, j);
    }
    // Only waves of real reference impedances carry the power.
    passivity = std::max(passivity, passivity_error(readings.s(references.real().cast<Complex>())));
    reciprocity = std::max(reciprocity, reciprocity_error_of(s));
  }
  results.passivity_error = passivity;
  results.reciprocity_error = reciprocity;
  if (std::max(measured_passivity, measured_reciprocity) > network_error_allowance * settle) {
    results.warnings.push_back(
        fmt::format("S is off by up to {:.2g} in passivity and {:.2g} in reciprocity. Run longer, with a "
                    "smaller solver.settle.",
                    measured_passivity, measured_reciprocity));
  } else if (passivity > measured_passivity + tolerated_deembedding_gain) {
    results.warnings.push_back(
        fmt::format("The calibration of the wave ports leaves S with a gain of up to {:.2g} %. Each line "
                    "must carry only its ports' "
                    "modes, and be uniform from its port to beyond any shift.",
                    100 * passivity));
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
