// The internal entry points of a single run, for the studies that are made of several. run.cpp defines them.
#pragma once

#include "barywave/study/run.hpp"
#include "geometry/load.hpp"
#include "solver/checkpoints/workspace.hpp"

namespace barywave {

/// The results of a run, and what studies need to know beside them.
struct FinishedRun {
  Case resolved;  ///< the case with the pulse and the engine that were chosen
  Results results;
  Curves curves = Curves::none;
  std::string mesh_fingerprint{};
};

/// Meshes, steps and analyses a case, but writes no result files. `name` identifies the run in the
/// workspace's checkpoint, from which it continues if it is stored there.
FinishedRun run_to_end(const Case& description, const RunOptions& options, Workspace& workspace,
                       const std::string& name);

/// A complete run with a workspace of its own. It writes its result files to `options.out`, if that is given.
FinishedRun run_alone(const Case& description, const RunOptions& options);

}  // namespace barywave
