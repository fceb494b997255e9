// The time loop. It advances the engine in batches of time steps. After each batch it records the probes,
// calls the monitors, watches the energy for instability and asks the stop criterion whether to go on.
#pragma once

#include "barywave/study/run.hpp"
#include "engine/thread_team.hpp"
#include "solver/monitors/monitor.hpp"
#include "solver/stop_criterion.hpp"

namespace barywave {

class EarlyStopping;

/// The inputs of the time loop that all the excitations of a run share.
struct RunContext {
  const Solver& solver;
  const Instrumentation& instrumentation;
  SamplingSchedule schedule;
  Engine& engine;
  const Monitors& monitors;
  bool has_lumped_parts = false;            ///< they store energy that the engine does not count
  bool has_pml = false;                     ///< for the advice that is given if the run becomes unstable
  EarlyStopping* early_stopping = nullptr;  ///< null if the case does not allow it
  std::function<void(const Progress&)> on_progress{};  ///< may be empty
  std::function<void()> after_batch{};                 ///< may be empty; it writes the checkpoints

  /// The monitors' parallel loops are short, and stall just as the engine's do if a core is taken.
  mutable ThreadTeam monitor_threads{};
};

/// The state of the time loop for one excitation.
struct ExcitationRun {
  Recording recording;
  StopCriterion stop_criterion;
  StopCriterion::State state = StopCriterion::State::running;
  double source_work_bound = 0;  ///< an upper bound on the energy that the sources have supplied, in joules
  std::int64_t last_energy_step = 0;  ///< the step at which the energy was last measured

  /// The state before the first step. It refers to `context.instrumentation`, of which `excitation` is a
  /// part.
  ExcitationRun(const RunContext& context, const PulseExcitation& excitation, const Band& band,
                const SpaceProperties& space);

  bool is_running() const { return state == StopCriterion::State::running; }

  void serialize(Archive& archive) {
    archive(recording, stop_criterion, state, source_work_bound, last_energy_step);
    // Only this state has a ring-down, so checkpoints from before early stopping have the same layout.
    if (state == StopCriterion::State::continued) {
      archive(recording.port_ring_down);
    } else {
      recording.port_ring_down.reset();
    }
  }
};

/// The leading entries of `runs` that the engine can step simultaneously, each in its own copy of the fields.
/// Only excitations of ports are grouped; they all have the same pulse.
std::span<ExcitationRun> next_simultaneous_runs(const Engine& engine, std::span<ExcitationRun> runs);

/// Steps one such group until the stop criterion or early stopping has ended all of its runs, or for
/// `solver.steps` steps. The engine must already hold their current fields. Throws a RunError if the fields
/// become unstable.
void run_time_loop(const RunContext& context, std::span<ExcitationRun> runs);

}  // namespace barywave
