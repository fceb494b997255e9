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
};

using StoredRuns = std::map<std::string, StoredRun>;

std::string checkpoint_image(const StoredRuns& runs);

/// Throws an InputError where the file is damaged, or of a later version.
StoredRuns read_checkpoint(const std::filesystem::path& file);

}  // namespace barywave
