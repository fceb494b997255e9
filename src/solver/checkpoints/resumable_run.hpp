// Steps a run so that it can be stopped, and resumed from a checkpoint.
#pragma once

#include "solver/checkpoints/workspace.hpp"
#include "solver/time_loop.hpp"

namespace barywave {

/// The name in the checkpoint of a run that is not part of a study.
inline constexpr const char* single_run_name = "run";

/// The place of one run in a checkpoint, with the case and the mesh that a stored run must match to be
/// resumed.
struct CheckpointSlot {
  Workspace& workspace;
  std::string name;
  const Case& description;
  std::string mesh_fingerprint;
  /// The run was set up only to read an earlier version's finished records, with that version's pulse.
  bool only_restores = false;
};

/// Thrown in place of a replay, if the slot is `only_restores`.
class RecordsDoNotFit : public std::exception {};

/// Whether the version that stored the run had no early stopping, and so used a longer pulse for this case.
bool used_longer_pulse(const StoredRun& stored, const Case& description);

/// Runs the time loop for all the excitations, continuing from the checkpoint if it holds this run, and
/// writes checkpoints on the way. Returns the wall time of the stepping in seconds, including that before any
/// resumption. Throws Interrupted if the user asks to stop.
double step_all_excitations(RunContext context, std::vector<ExcitationRun>& excitations,
                            const CheckpointSlot& slot);

}  // namespace barywave
