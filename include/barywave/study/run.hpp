#pragma once

#include <functional>

#include "barywave/analysis/results.hpp"
#include "barywave/core/error.hpp"
#include "barywave/io/case_file.hpp"

namespace barywave {

struct Progress {
  std::string task;  ///< "meshing", or an excitation
  std::int64_t steps = 0;
  std::int64_t expected_steps = 0;  ///< a guess where the run ends by itself; zero while nothing is stepped
  double seconds = 0;               ///< spent on this task
  /// While stepping, and only during the call: the ports' and probes' readings so far, without spectra.
  std::function<std::vector<Signal>()> signals{};
};

struct RunOptions {
  std::filesystem::path out;  ///< the folder for the result files; empty to write none
  int threads = 0;            ///< zero for all
  /// Both are called on the caller's thread, and may throw to cancel.
  std::function<void(const Progress&)> on_progress;
  std::function<void(const std::string&)> on_note;
  bool resume = false;               ///< go on from the checkpoint in `out`, if there is one
  double checkpoint_interval = 300;  ///< in seconds of wall time
  /// Asked between steps. If it says yes, the run writes a checkpoint and throws a RunError.
  std::function<bool()> interrupted{};
  bool allow_commands = false;         ///< lets a .geo script run programs and write files
  std::filesystem::path confine_to{};  ///< no geometry is read from outside this folder; empty for anywhere
  /// Gets the warnings that are known before the first step; the results hold them too. Without it they go to
  /// `on_note`.
  std::function<void(const std::string&)> on_warning{};
};

/// Meshes, steps and analyses a case. Throws an InputError or a RunError.
Results run(const Case& description, const RunOptions& options = {});

/// Validates a case as far as can be done without running it. Returns a description for people to read.
std::string check(const Case& description, const RunOptions& options = {});

}  // namespace barywave
