#pragma once

#include "barywave/study/run.hpp"
#include "geometry/load.hpp"
#include "io/results/output_folder.hpp"
#include "solver/checkpoints/workspace.hpp"

namespace barywave {

/// What `run` returns, and what studies need beside it.
struct FinishedRun {
  Case resolved;
  Results results;
  Curves curves = Curves::none;
  std::string mesh{};  ///< its fingerprint
};

/// One of a job's runs, which has this name in the checkpoint. It writes no results.
FinishedRun run_to_end(const Case& description, const RunOptions& options, Workspace& workspace,
                       const std::string& name);

/// A job of one run, with its files.
FinishedRun run_alone(const Case& description, const RunOptions& options);

/// For one of a study's runs: it writes no files, and its progress bears `name`. The result refers to
/// `options`.
RunOptions part_options(const RunOptions& options, const std::string& name, bool with_notes);

/// Writes a run's files and commits the folder.
void write_results(const FinishedRun& finished, OutputFolder& folder,
                   Checkpoint checkpoint = Checkpoint::remove);

void write_touchstone(const std::string& stem, const Results& results, OutputFolder& folder);

}  // namespace barywave
