#pragma once

#include "barywave/study/run.hpp"
#include "geometry/load.hpp"
#include "io/output_folder.hpp"

namespace barywave {

/// What `run` returns, and what studies need beside it.
struct FinishedRun {
  Case resolved;
  Results results;
  Curves curves = Curves::none;
};

FinishedRun run_to_end(const Case& description, const RunOptions& options);

/// For one of a study's runs: it writes no files, and its progress bears `name`. The result refers to
/// `options`.
RunOptions part_options(const RunOptions& options, const std::string& name, bool with_notes);

/// Null where no files are wanted, and on all ranks but the first.
std::unique_ptr<OutputFolder> open_folder(const RunOptions& options);

/// Writes a run's files and commits the folder.
void write_results(const FinishedRun& finished, OutputFolder& folder);

void write_touchstone(const std::string& stem, const Results& results, OutputFolder& folder);

}  // namespace barywave
