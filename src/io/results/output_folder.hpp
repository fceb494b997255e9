#pragma once

#include <filesystem>
#include <set>
#include <string>

namespace barywave {

inline constexpr std::string_view checkpoint_name = "barywave.checkpoint.h5";

/// A study that failed in part keeps its checkpoint, so that --resume repeats only what failed.
enum class Checkpoint { remove, keep };

/// The folder of a run's results, which no other run can have meanwhile. Files wait in a hidden folder inside
/// it until `commit`, so a run that fails leaves the earlier results whole.
class OutputFolder {
 public:
  /// Throws a RunError at once where the folder cannot be written, not after the run. A run that `resumes`
  /// takes over the files that were waiting.
  explicit OutputFolder(const std::filesystem::path& path, bool resumes = false);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  ~OutputFolder();

  /// `name` is relative to the folder.
  void write(const std::string& name, std::string_view bytes);

  /// Replaces the checkpoint at once, and whole or not at all.
  void write_checkpoint(std::string_view bytes);

  /// Moves the files into place, and removes the checkpoint and the files that the last commit here wrote and
  /// this one does not. Another's file that is in the way is renamed.
  void commit(Checkpoint checkpoint = Checkpoint::remove);

 private:
  void replace(const std::string& name, std::string_view bytes);
  void move_in(const std::filesystem::path& from, const std::string& name) const;

  std::filesystem::path path_;
  std::filesystem::path waiting_;
  int lock_ = -1;
  std::set<std::string> names_;
};

}  // namespace barywave
