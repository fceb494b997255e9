// Measures the power that flows past a line probe, and reports the probe's impedances. The power-voltage and
// power-current impedances need the Poynting flux, which comes from running Fourier sums of E and H on the
// first and the last layer of cells of the probe.
#pragma once

#include "solver/monitors/monitor.hpp"

namespace barywave {

/// It samples only while the line's own port is driven.
class LineProbeMonitor final : public Monitor {
 public:
  /// `line` is an index into `instrumentation.lines`.
  LineProbeMonitor(Instrumentation& instrumentation, int line, const Band& band);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override { archive(e_sums_, h_sums_, station_sums_); }

 private:
  bool is_own_port_driven(const Recording& recording) const;

  /// P / (V I*) at `frequencies_[k]`. A mode has one such ratio, so a standing wave does not disturb it.
  Complex power_ratio(int k) const;
  /// The same, interpolated linearly to any frequencies.
  Eigen::VectorXcd power_ratios(const std::vector<double>& frequencies) const;

  const DiscreteLineProbe& line_;
  std::vector<double> frequencies_;
  std::array<int, 2> layers_;
  /// For the two layers. Their edges and faces are positions in the samplers.
  std::array<std::vector<PowerTerm>, 2> power_terms_;
  int e_sampler_;
  int h_sampler_;
  // The Fourier sums have a column for each of `frequencies_`.
  Eigen::MatrixXcd e_sums_;
  Eigen::MatrixXcd h_sums_;
  Eigen::MatrixXcd station_sums_;  ///< the probe's voltages, then its currents
};

}  // namespace barywave
