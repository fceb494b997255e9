// Decides whether a run in a checkpoint is of the case and the geometry at hand. The checkpoint may have been
// written by another version of the program, which spelt the case differently or made another mesh.
#pragma once

#include "barywave/core/error.hpp"
#include "barywave/model/case.hpp"
#include "io/results/checkpoint_file.hpp"

namespace barywave {

/// --resume cannot use the checkpoint, which is left as it is.
class CheckpointRefused : public InputError {
 public:
  using InputError::InputError;
};

/// A run without progress, labelled with its case, its mesh's fingerprint and this version of the program.
StoredRun new_stored_run(const Case& description, const std::string& mesh);

/// Whether a program with exactly this source code stored the run.
bool is_from_this_version(const StoredRun& stored);

/// Whether the version that stored the run had early stopping, and so its shorter default pulse.
bool knows_early_stopping(const StoredRun& stored);

/// Compares the cases by meaning. Throws CheckpointRefused where they differ.
void require_same_case(const StoredRun& stored, const Case& description);

/// Throws CheckpointRefused where the geometry is known to have changed. If it returns although the meshes
/// differ, then the two versions of the program may simply mesh differently.
void require_same_geometry(const StoredRun& stored, const StoredRun& current);

}  // namespace barywave
