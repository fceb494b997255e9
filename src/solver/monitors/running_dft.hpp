// A running discrete Fourier transform (DFT), which gives fields at a few frequencies without storing their
// time signals.
#pragma once

#include "solver/field_samplers.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// Transforms some stencils of one field, separately for each excitation.
class RunningDft {
 public:
  RunningDft(Instrumentation& instrumentation, Field field, const std::vector<Stencil>& stencils,
             std::vector<double> frequencies);

  /// Adds the present fields to the sums. It must be called after every batch of the recording's excitation.
  void sample(const Engine& engine, int copy, const Recording& recording);

  /// The transforms divided by that of the pulse: a row for each stencil and a column for each frequency.
  Eigen::MatrixXcd phasors(const Recording& recording) const;

  void serialize(Archive& archive) { archive(sums_, previous_values_); }

  std::size_t stencil_count() const { return stencil_count_; }
  const std::vector<double>& frequencies() const { return frequencies_; }

  /// From now on, keeps the last `count` samples of each port's excitation, for `add_ring_down`.
  void keep_latest_samples(std::size_t count) { kept_sample_count_ = count; }
  void discard_latest_samples();
  void serialize_latest_samples(Archive& archive) { archive(latest_samples_); }

  /// Completes the sums of a run that is stopped early. Signal n of `impulses` is the continuation of a
  /// signal that is 1 at sample n of the fit and 0 at the others. The fit began `samples_back` samples before
  /// the end.
  void add_ring_down(const Recording& recording, const RingDown& impulses, Eigen::Index samples_back);

 private:
  Field field_;
  SampledStencils stencils_;
  std::size_t stencil_count_;
  std::vector<double> frequencies_;
  std::size_t kept_sample_count_ = 0;
  // These have an entry for each excitation, which is empty until its first sample.
  std::vector<Eigen::MatrixXcd> sums_;
  std::vector<Vector> previous_values_;
  std::vector<std::vector<Eigen::VectorXf>> latest_samples_;  ///< the oldest first
};

}  // namespace barywave
