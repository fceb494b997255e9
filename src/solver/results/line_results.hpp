// The characteristic impedance and the effective permittivity of a transmission line, from the voltages and
// currents that a line probe has recorded at its stations.
#pragma once

#include "barywave/analysis/results.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// The voltage and the current of a line, both interpolated to the probe's plane and to the times of E.
struct LineSignals {
  /// The interpolation along the line: a row for the voltage and a row for the current, with a column for
  /// each voltage station and then each current station.
  Matrix weights;
  Vector voltage;
  Vector current;
};

LineSignals line_signals(const Recording& recording, const DiscreteLineProbe& line);

/// Returns P / (V I*) at the given frequencies, where P is the Poynting flux along the line.
using PowerRatios = std::function<Eigen::VectorXcd(const std::vector<double>&)>;

/// `recording` must be that of the line's own port. A warning is added if the impedances are unreliable.
LineResult line_result(const Recording& recording, const DiscreteLineProbe& line,
                       const PowerRatios& power_ratios, const std::vector<double>& frequencies,
                       std::vector<std::string>& warnings);

}  // namespace barywave
