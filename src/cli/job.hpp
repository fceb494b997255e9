#pragma once

#include <CLI/CLI.hpp>
#include <set>

#include "barywave/study/studies.hpp"
#include "cli/progress.hpp"

namespace barywave {

/// The arguments that every command on a case shares.
class Job {
 public:
  void add_to(CLI::App& command);

  CaseSource source() const;
  Case load() const { return load_case(file_, source().overrides); }

  RunOptions options();

  /// Prints those that it has not printed before.
  void warn(const std::vector<std::string>& warnings);
  /// Says where the results are.
  void finish(const RunOptions& options);

 private:
  std::filesystem::path file_;
  std::filesystem::path out_;
  std::string engine_;
  std::vector<std::string> settings_;
  int threads_ = 0;
  bool quiet_ = false;
  bool resume_ = false;
  bool allow_commands_ = false;
  double checkpoint_interval_ = RunOptions().checkpoint_interval;
  ProgressDisplay display_;
  std::set<std::string> warnings_shown_;
};

}  // namespace barywave
