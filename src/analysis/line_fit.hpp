// Finds the impedance and propagation constant of a transmission line from voltages and currents that were
// sampled at several positions along it.
#pragma once

#include <span>

#include "analysis/signals.hpp"

namespace barywave {

/// Where along the line a sample was taken. A sample is an average over a short stretch of the line.
struct SamplePosition {
  double position = 0;  ///< the mean position of that stretch, in metres
  double variance = 0;  ///< its variance, in square metres
};

/// Interpolation weights, one for each sample, that give the value at position zero. With four or more
/// samples they are exact for cubic polynomials.
Eigen::VectorXd weights_at_zero(std::span<const SamplePosition> positions);

/// Phasors of voltage or of current at one frequency, one for each position.
struct LineReadings {
  std::vector<SamplePosition> positions;
  Eigen::VectorXcd values;
};

struct LineConstants {
  Complex impedance;    ///< characteristic impedance, in ohms
  Complex propagation;  ///< gamma, in 1/m: a forward wave varies as exp(-gamma z)
  double misfit = 0;    ///< the residual of the fit, relative to the waves' change over the samples
};

/// A least-squares fit of a forward and a backward wave, by Gauss-Newton iteration from `guess`. It therefore
/// holds under a standing wave, even at a null.
LineConstants fit_line(const LineReadings& voltages, const LineReadings& currents,
                       const LineConstants& guess);

}  // namespace barywave
