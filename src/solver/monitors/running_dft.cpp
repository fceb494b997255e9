#include "solver/monitors/running_dft.hpp"

namespace barywave {

RunningDft::RunningDft(Instrumentation& instrumentation, Field field, const std::vector<Stencil>& stencils,
                       std::vector<double> frequencies)
    : field_(field),
      stencils_(instrumentation.coupling, field, stencils),
      stencil_count_(stencils.size()),
      frequencies_(std::move(frequencies)),
      sums_(instrumentation.excitations.size()),
      previous_values_(instrumentation.excitations.size()),
      latest_samples_(instrumentation.excitations.size()) {}

// For samples x(n) that are T apart, the transform is taken from their differences:
//   X(w) = T / (1 - exp(-j w T)) * sum over n of (x(n) - x(n-1)) exp(-j w t(n)).
// This treats the last sample as lasting for ever, so a static field that is left at the end does no harm.
void RunningDft::sample(const Engine& engine, int copy, const Recording& recording) {
  Vector values = stencils_.read(engine, copy);
  Eigen::MatrixXcd& sums = sums_[recording.excitation_index()];
  Vector& previous = previous_values_[recording.excitation_index()];
  if (sums.size() == 0) {
    sums.setZero(values.size(), count_of(frequencies_));
    previous.setZero(values.size());
  }
  const double lag = field_ == Field::e ? 0 : recording.schedule.time_step / 2;
  const double time = recording.time() - lag;
  for (int k = 0; k < sums.cols(); ++k)
    sums.col(k) += std::polar(1.0, -2 * pi * frequencies_[k] * time) * (values - previous);
  previous = std::move(values);

  if (kept_sample_count_ == 0 || recording.excitation->kind != PulseExcitation::Kind::port) return;
  std::vector<Eigen::VectorXf>& latest = latest_samples_[recording.excitation_index()];
  if (latest.size() == kept_sample_count_) latest.erase(latest.begin());
  latest.emplace_back(previous.cast<float>());
}

void RunningDft::discard_latest_samples() {
  for (std::vector<Eigen::VectorXf>& latest : latest_samples_) latest.clear();
}

// The sums hold differences. If Y(w) is the transform of the samples that follow the last one, x(N), then
// their differences add Y(w) (1 - exp(-j w T)) / T - x(N) exp(-j w t(N+1)).
void RunningDft::add_ring_down(const Recording& recording, const RingDown& impulses,
                               Eigen::Index samples_back) {
  const std::vector<Eigen::VectorXf>& latest = latest_samples_[recording.excitation_index()];
  if (latest.empty()) return;  // The monitor does not sample this excitation.
  const double interval = recording.batch_times().step;
  const double next_time = recording.time() + interval;
  const double lag = field_ == Field::e ? 0 : recording.schedule.time_step / 2;
  const Eigen::MatrixXcd weights = impulses.spectra({next_time, interval}, frequencies_);
  const Eigen::Index first = count_of(latest) - samples_back;
  Eigen::MatrixXcd& sums = sums_[recording.excitation_index()];
  for (int k = 0; k < sums.cols(); ++k) {
    const double omega = 2 * pi * frequencies_[k];
    const Complex factor = std::polar(1 / interval, omega * lag) * (1.0 - std::polar(1.0, -omega * interval));
    for (Eigen::Index n = 0; n < weights.rows(); ++n)
      sums.col(k) += (factor * weights(n, k)) * latest[first + n].cast<double>();
    sums.col(k) -=
        std::polar(1.0, -omega * (next_time - lag)) * previous_values_[recording.excitation_index()];
  }
}

Eigen::MatrixXcd RunningDft::phasors(const Recording& recording) const {
  Eigen::MatrixXcd result = sums_[recording.excitation_index()];
  const Eigen::RowVectorXcd pulse = recording.pulse_spectrum(frequencies_);
  const double interval = recording.batch_times().step;
  for (int k = 0; k < result.cols(); ++k) {
    const Complex differencing = 1.0 - std::polar(1.0, -2 * pi * frequencies_[k] * interval);
    result.col(k) *= interval / (differencing * pulse[k]);
  }
  return result;
}

}  // namespace barywave
