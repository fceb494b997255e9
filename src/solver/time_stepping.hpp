#pragma once

#include "barywave/study/run.hpp"
#include "solver/monitors/monitors.hpp"
#include "solver/stop_criterion.hpp"

namespace barywave {

SamplingSchedule choose_sampling_schedule(const Case& description, const Instrumentation& rig,
                                          double time_step);

/// What is needed to run any of a case's drives.
struct RunContext {
  const Case& description;
  const RunOptions& options;
  const Instrumentation& rig;
  SamplingSchedule pace;
  Engine& engine;
  std::vector<Monitor*> listeners;
  std::function<void()> after_batch;
};

/// How far one drive has got.
struct ExcitationRun {
  Recording recording;
  StopCriterion ending;
  StopCriterion::State state = StopCriterion::State::running;
  double work = 0;  ///< more than its sources have done
  std::int64_t measured_at = 0;

  ExcitationRun(const RunContext& bench, const PulseExcitation& drive, const SpaceProperties& facts);
  void serialize(Archive& archive) { archive(recording, ending, state, work, measured_at); }
};

/// The first courses, as many as the engine can step side by side. Those have one pulse.
std::span<ExcitationRun> next_together(const Engine& engine, std::span<ExcitationRun> courses);

/// Steps on until all of the courses have ended, or for the case's number of steps. The engine holds their
/// fields so far. Throws a RunError if the fields grow.
void excite(const RunContext& bench, std::span<ExcitationRun> courses);

}  // namespace barywave
