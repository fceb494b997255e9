#include "solver/recording.hpp"

namespace barywave {

TimeAxis Recording::clock(Field field) const {
  const double step = pace.record_every * pace.time_step;
  return {step - (field == Field::e ? 0 : pace.time_step / 2), step};
}

TimeAxis Recording::witness_clock() const {
  return {pace.batch * pace.time_step, pace.batch * pace.time_step};
}

double Recording::fade_from() const {
  const double halfway = (drive->pulse.end() + std::max(time(), drive->pulse.end())) / 2;
  return faint_from < infinity ? std::max(faint_from, halfway) : halfway;
}

Eigen::RowVectorXcd Recording::pulse_spectrum(const std::vector<double>& frequencies) const {
  const TimeAxis half_steps{pace.time_step / 2, pace.time_step};
  const auto count = static_cast<Eigen::Index>(drive->pulse.end() / pace.time_step) + 1;
  return fourier(
      Matrix::NullaryExpr(1, count, [&](Eigen::Index n) { return drive->pulse(half_steps.at(n)); }),
      half_steps, frequencies);
}

Eigen::MatrixXcd Recording::spectra(int first, int count, const std::vector<double>& frequencies) const {
  Eigen::MatrixXcd result =
      fourier(probes.matrix().middleRows(first, count), clock(Field::e), frequencies, fade_from());
  const Eigen::RowVectorXcd pulse = pulse_spectrum(frequencies);
  for (int k = 0; k < result.cols(); ++k) {
    for (int row = 0; row < count; ++row) {
      const double lag = clock(Field::e).start - clock(rig->wiring.probes[first + row].field).start;
      result(row, k) *= std::polar(1.0, 2 * pi * frequencies[k] * lag) / pulse[k];
    }
  }
  return result;
}

// A port's current flows at half steps, where its voltage is the mean of two readings: V cos(w dt / 2). With
// that voltage the waves carry exactly the scheme's power, so a lossless S is unitary. The wave going in is 1
// V.
Eigen::MatrixXcd Recording::s_column(const std::vector<double>& frequencies) const {
  const int driven = drive->amplitudes.begin()->first;
  Eigen::MatrixXcd s = spectra(0, count_of(rig->ports), frequencies);
  for (int k = 0; k < s.cols(); ++k) s.col(k) *= std::cos(pi * frequencies[k] * pace.time_step);
  s.row(driven).array() -= 1;
  for (int i = 0; i < s.rows(); ++i)
    s.row(i) *= std::sqrt(rig->ports[driven].reference / rig->ports[i].reference);
  return s;
}

}  // namespace barywave
