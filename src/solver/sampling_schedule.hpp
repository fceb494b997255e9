// How often the probes and the monitors read the fields. The pulses are band-limited and the CFL time step is
// usually far shorter than their period, so most time steps need no reading.
#pragma once

#include "solver/instrumentation.hpp"

namespace barywave {

struct SamplingSchedule {
  double time_step = 0;  ///< in seconds
  /// Time steps between readings of the probes: few enough to plot the signals and to find their peaks.
  int record_every = 1;
  /// Time steps in one call of `Engine::advance`, after which the monitors sample the fields: few enough to
  /// avoid aliasing. It is a multiple of `record_every`.
  int steps_per_batch = 1;
};

/// A batch is no longer than `snapshot_interval`, in seconds, where the case asks for field snapshots.
SamplingSchedule choose_sampling_schedule(const std::vector<PulseExcitation>& excitations, double time_step,
                                          std::optional<double> snapshot_interval);

}  // namespace barywave
