#pragma once

#include <vector>

#include "core/files.hpp"

namespace barywave {

/// The folder of a run's results. Files wait in a hidden folder inside it until `commit`, so a run that fails
/// leaves the earlier results whole.
class OutputFolder {
 public:
  /// Throws a RunError at once where the folder cannot be written, not after the run.
  explicit OutputFolder(const std::filesystem::path& path);

  /// `name` is relative to the folder.
  void write(const std::string& name, std::string_view bytes);

  /// Moves the files into place, and removes those that the last commit here wrote and this one does not.
  void commit();

 private:
  std::filesystem::path path_;
  ScratchFolder waiting_;
  std::vector<std::string> names_;
};

}  // namespace barywave
