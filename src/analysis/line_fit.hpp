#pragma once

#include <span>
#include "analysis/signals.hpp"

/// A transmission line from voltages and currents that were read at different places along it.
namespace barywave {

/// Where a reading was taken: the mean and the variance of the stretch that it averages.
struct SamplePosition {
  double position = 0;
  double variance = 0;
};

/// The weights of the readings that give the value at position zero, exactly for polynomials up to cubics.
Eigen::VectorXd weights_at_zero(std::span<const SamplePosition> positions);

struct LineReadings {
  std::vector<SamplePosition> positions;
  Eigen::VectorXcd values;
};

struct LineConstants {
  Complex impedance;
  Complex propagation;  ///< gamma: waves go as exp(-gamma z)
  double misfit = 0;    ///< of the readings, relative to the waves' change along them
};

/// Fits a forward and a backward wave, so it holds under a standing wave, even at one of its nulls.
LineConstants fit_line(const LineReadings& voltages, const LineReadings& currents,
                       const LineConstants& guess);

}  // namespace barywave
