// The interface of the field monitors. A monitor samples many field values after each batch of time steps and
// reduces them as it goes, for example to Fourier sums, since storing every sample would take too much
// memory. Its constructor registers the field values that the engine must sample, so monitors are created
// before the engine.
#pragma once

#include <memory>

#include "barywave/analysis/results.hpp"
#include "solver/recording.hpp"

namespace barywave {

class RunningDft;

class Monitor {
 public:
  Monitor() = default;
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  virtual ~Monitor() = default;

  /// Called after each batch, for each excitation that is being stepped. `copy` is the index, within the
  /// engine, of the fields of the recording's excitation.
  virtual void sample(const Engine& engine, int copy, const Recording& recording) = 0;

  /// Adds what the monitor has found to the results. Called for each excitation in order, after all have
  /// ended.
  virtual void report(const Recording& recording, Results& results) = 0;

  /// The Fourier transforms that must be completed when a run is stopped early.
  virtual std::vector<RunningDft*> running_transforms() { return {}; }

  /// Writes all that it has accumulated to a checkpoint, or reads it back.
  virtual void serialize(Archive& archive) = 0;
};

using Monitors = std::vector<std::unique_ptr<Monitor>>;

}  // namespace barywave
