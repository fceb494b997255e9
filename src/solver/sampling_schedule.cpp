#include "solver/sampling_schedule.hpp"

#include <algorithm>

#include "core/constants.hpp"

namespace barywave {
namespace {

/// Samples in a period of the highest frequency of any pulse. The monitors only take Fourier sums, so they
/// need just a margin over the Nyquist rate of 2. The probes' signals are also plotted and searched for
/// peaks.
constexpr double monitor_samples_per_period = 2.5;
constexpr double probe_samples_per_period = 12;

/// Progress is shown, and a request to stop is noticed, only between batches, so their length is capped.
constexpr double most_steps_between_samples = 2000;

int whole_steps_in(double duration, double time_step) {
  return static_cast<int>(std::clamp(duration / time_step, 1.0, most_steps_between_samples));
}

}  // namespace

SamplingSchedule choose_sampling_schedule(const std::vector<PulseExcitation>& excitations, double time_step,
                                          std::optional<double> snapshot_interval) {
  double highest_frequency = 0;
  for (const PulseExcitation& excitation : excitations)
    highest_frequency = std::max(highest_frequency, excitation.pulse.highest_frequency());
  const double monitor_interval =
      std::min(1 / (monitor_samples_per_period * highest_frequency), snapshot_interval.value_or(infinity));
  const double probe_interval =
      std::min(1 / (probe_samples_per_period * highest_frequency), monitor_interval);
  const int record_every = whole_steps_in(probe_interval, time_step);
  const int records_per_batch = whole_steps_in(monitor_interval, time_step) / record_every;
  return {time_step, record_every, records_per_batch * record_every};
}

}  // namespace barywave
