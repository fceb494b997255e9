// Steps a run so that it can be stopped, and resumed from a checkpoint.
#pragma once

#include "solver/checkpoints/workspace.hpp"
#include "solver/time_stepping.hpp"

namespace barywave {

/// Where a run is kept in a checkpoint, and what it must be to go on from there.
struct CheckpointSlot {
  Workspace& workspace;
  std::string name;
  const Case& description;
  std::string mesh;  ///< its fingerprint
};

/// Takes all the courses to their ends, from the checkpoint if it has this run. Returns the seconds that this
/// has taken, in all sittings.
double step_all(RunContext bench, std::vector<ExcitationRun>& courses, const CheckpointSlot& slot);

}  // namespace barywave
