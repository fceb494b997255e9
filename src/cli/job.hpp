// What all the commands that work on a case file share: their common command-line options, and the display of
// progress and warnings.
#pragma once

#include <CLI/CLI.hpp>
#include <set>

#include "barywave/study/studies.hpp"
#include "cli/progress.hpp"

namespace barywave {

class Job {
 public:
  /// Adds the common options to a subcommand. Parsing then stores their values in this object.
  void add_options_to(CLI::App& command);

  /// The case file, with the overrides of --set and --engine.
  CaseSource source() const;
  Case load() const { return load_case(file_, source().overrides); }

  /// The options for the solver, whose callbacks refer to this object. It also installs the handler of
  /// Ctrl-C. Without --out, the results' folder is named like the case, with this extension.
  RunOptions options(const std::string& folder_extension = ".out");

  /// Prints those of the warnings that have not been printed before.
  void warn(const std::vector<std::string>& warnings);

  /// Prints the path of the report, unless --quiet was given.
  void print_report_path(const RunOptions& options);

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
