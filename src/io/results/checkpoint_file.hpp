// The HDF5 file of a checkpoint, from which --resume continues an interrupted job (docs/results.md).
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace barywave {

/// The saved state of one run. A fingerprint is a hash that shows whether something has changed.
struct StoredRun {
  std::string case_text;            ///< the case, as TOML
  std::string mesh;                 ///< the fingerprint of the mesh
  std::string layout;               ///< identifies how the engine arranges its fields in memory
  std::string progress;             ///< the serialised state of the run, apart from its fields
  std::vector<std::string> fields;  ///< the serialised fields of each MPI rank; empty once the run has ended
  /// The fingerprints of the program that wrote it, and of its geometry or mesh file. They are empty in a
  /// checkpoint of the first release.
  std::string program{};
  std::string geometry_file{};
};

/// The runs of a job, by name. A study has several.
using StoredRuns = std::map<std::string, StoredRun>;

/// The bytes of a checkpoint file.
std::string checkpoint_image(const StoredRuns& runs);

/// Throws an InputError if the file is damaged, or has a later version of the format.
StoredRuns read_checkpoint(const std::filesystem::path& file);

}  // namespace barywave
