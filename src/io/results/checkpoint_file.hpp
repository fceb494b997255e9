#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace barywave {

/// One run of a checkpoint (docs/results.md).
struct StoredRun {
  std::string case_text;
  std::string mesh;    ///< its fingerprint
  std::string layout;  ///< of the fields
  std::string progress;
  std::vector<std::string> fields;  ///< of each rank; none once the run has ended
  /// The fingerprints of the program that wrote it, and of its geometry or mesh file. The first release
  /// stored neither.
  std::string program{};
  std::string geometry_file{};
};

using StoredRuns = std::map<std::string, StoredRun>;

std::string checkpoint_image(const StoredRuns& runs);

/// Throws an InputError where the file is damaged, or of a later version.
StoredRuns read_checkpoint(const std::filesystem::path& file);

}  // namespace barywave
