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

 private:
  Field field_;
  SampledStencils stencils_;
  std::vector<double> frequencies_;
  // These have an entry for each excitation, which is empty until its first sample.
  std::vector<Eigen::MatrixXcd> sums_;
  std::vector<Vector> previous_values_;
};

}  // namespace barywave
