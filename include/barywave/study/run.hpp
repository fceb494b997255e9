// Running and checking one case. Studies of several runs are in studies.hpp.
#pragma once

#include <functional>

#include "barywave/analysis/results.hpp"
#include "barywave/core/error.hpp"
#include "barywave/io/case_file.hpp"

namespace barywave {

/// The state of a run, as passed to `RunOptions::on_progress`.
struct Progress {
  std::string task;        ///< "meshing", or the name of an excitation.
  std::int64_t steps = 0;  ///< The time steps of this task so far.
  /// The expected number of time steps. It is an estimate if the stop criterion ends the run, and zero
  /// outside time stepping.
  std::int64_t expected_steps = 0;
  double seconds = 0;  ///< The wall time spent on this task so far.
  /// Returns the signals of the ports and probes so far, without spectra. It is set only during time
  /// stepping, and may be called only from inside `on_progress`.
  std::function<std::vector<Signal>()> signals{};
  /// While stepping: the latest estimate of the error in S from ending now. The run ends when it is under
  /// `target`. It is absent until the first estimate.
  std::optional<double> change{};
  double target = 0;
};

/// How a case is run. Every member may be left at its default.
struct RunOptions {
  std::filesystem::path out;  ///< The folder for the result files. If empty, none are written.
  int threads = 0;            ///< The number of threads; zero uses all cores.
  /// Reports progress. It is called on the caller's thread, and may throw to cancel the run.
  std::function<void(const Progress&)> on_progress;
  /// Receives each note for the user. It is called on the caller's thread, and may throw to cancel the run.
  std::function<void(const std::string&)> on_note;
  bool resume = false;               ///< Continues from the checkpoint in `out`, if there is one.
  double checkpoint_interval = 300;  ///< The wall time between checkpoints, in seconds.
  /// Polled between time steps. If it returns true, the run writes a checkpoint and throws a RunError.
  std::function<bool()> interrupted{};
  bool allow_commands = false;  ///< Lets a .geo script run programs and write files.
  /// If not empty, no geometry is read from outside this folder.
  std::filesystem::path confine_to{};
  /// Receives the warnings that are known before the first time step, which are also in `Results::warnings`.
  /// If it is not set, they go to `on_note`.
  std::function<void(const std::string&)> on_warning{};
};

/// Meshes a case, steps each of its excitations in time, and analyses the signals. Writes the result files if
/// `options.out` is set.
///
/// Throws an InputError if the case or its geometry is wrong, and a RunError if the run cannot be finished.
Results run(const Case& description, const RunOptions& options = {});

/// Checks a case as far as is possible without time stepping, and returns a description of it for people to
/// read. Throws an InputError if the case or its geometry is wrong.
std::string check(const Case& description, const RunOptions& options = {});

}  // namespace barywave
