#include "solver/recording.hpp"

namespace barywave {
namespace {

/// The transforms of port voltages that `ring_down` continues. They use only the samples at the ends of the
/// batches, because the ring-down was fitted and tested at that rate, and may be wrong in between.
Eigen::MatrixXcd continued_transforms(const Recording& recording, const RingDown& ring_down, int first,
                                      int count, const std::vector<double>& frequencies) {
  const Eigen::Index stride = recording.schedule.steps_per_batch / recording.schedule.record_every;
  const auto record = recording.probes.matrix();
  Matrix samples(count, record.cols() / stride);
  for (Eigen::Index n = 0; n < samples.cols(); ++n)
    samples.col(n) = record.col((n + 1) * stride - 1).segment(first, count);
  const TimeAxis times = recording.batch_times();
  const TimeAxis later_times{times.at(samples.cols()), times.step};
  return fourier(samples, times, frequencies) +
         ring_down.signals(first, count).spectra(later_times, frequencies);
}

}  // namespace

TimeAxis Recording::probe_times(Field field) const {
  const double interval = schedule.record_every * schedule.time_step;
  const double lag = field == Field::e ? 0 : schedule.time_step / 2;
  return {interval - lag, interval};
}

TimeAxis Recording::times_after_record() const {
  const TimeAxis times = probe_times(Field::e);
  return {times.at(probes.matrix().cols()), times.step};
}

TimeAxis Recording::batch_times() const {
  const double interval = schedule.steps_per_batch * schedule.time_step;
  return {interval, interval};
}

double Recording::taper_start() const {
  const double pulse_end = excitation->pulse.end();
  const double halfway = (pulse_end + std::max(time(), pulse_end)) / 2;
  return nearly_decayed_at < infinity ? std::max(nearly_decayed_at, halfway) : halfway;
}

Eigen::RowVectorXcd Recording::pulse_spectrum(const std::vector<double>& frequencies) const {
  const Pulse& pulse = excitation->pulse;
  const TimeAxis half_steps{schedule.time_step / 2, schedule.time_step};
  const auto count = static_cast<Eigen::Index>(pulse.end() / schedule.time_step) + 1;
  Matrix samples(1, count);
  for (Eigen::Index n = 0; n < count; ++n) samples(0, n) = pulse(half_steps.at(n));
  return fourier(samples, half_steps, frequencies);
}

Eigen::MatrixXcd Recording::spectra(int first, int count, const std::vector<double>& frequencies) const {
  const TimeAxis electric_times = probe_times(Field::e);
  Eigen::MatrixXcd result =
      port_ring_down
          ? continued_transforms(*this, *port_ring_down, first, count, frequencies)
          : fourier(probes.matrix().middleRows(first, count), electric_times, frequencies, taper_start());
  const Eigen::RowVectorXcd pulse = pulse_spectrum(frequencies);
  for (int k = 0; k < result.cols(); ++k) {
    for (int row = 0; row < count; ++row) {
      const Field field = instrumentation->coupling.probes[first + row].field;
      const double lag = electric_times.start - probe_times(field).start;
      result(row, k) *= std::polar(1.0, 2 * pi * frequencies[k] * lag) / pulse[k];
    }
  }
  return result;
}

// With an incident wave of 1 V at port j, and terminations R,
//   S_ij = (V_i cos(w dt / 2) - delta_ij) sqrt(R_j / R_i).
// A port's current flows at half steps, where its voltage is the mean of two samples; hence the cosine. With
// that voltage the waves carry exactly the power of the discrete scheme, so a lossless S is unitary.
Eigen::MatrixXcd Recording::s_column(const std::vector<double>& frequencies) const {
  const std::vector<DiscretePort>& ports = instrumentation->ports;
  const int driven = excitation->driven_port();
  Eigen::MatrixXcd s = spectra(0, count_of(ports), frequencies);
  for (int k = 0; k < s.cols(); ++k) s.col(k) *= std::cos(pi * frequencies[k] * schedule.time_step);
  s.row(driven).array() -= 1;
  for (int i = 0; i < s.rows(); ++i) s.row(i) *= std::sqrt(ports[driven].termination / ports[i].termination);
  return s;
}

}  // namespace barywave
