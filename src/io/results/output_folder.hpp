// Writes the result files of a run into its output folder, so that a failure cannot spoil earlier results.
#pragma once

#include <filesystem>
#include <set>
#include <string>

namespace barywave {

/// The name of the checkpoint file in an output folder.
inline constexpr std::string_view checkpoint_name = "barywave.checkpoint.h5";

/// What `commit` does with the checkpoint. A study that failed in part keeps it, so that --resume repeats
/// only the runs that failed.
enum class Checkpoint { remove, keep };

/// An output folder, locked against other runs for the life of this object. New files are staged in a hidden
/// sub-folder until `commit`, so a run that fails leaves the earlier results intact.
class OutputFolder {
 public:
  /// Creates and locks the folder. Throws a RunError if it is locked or cannot be written, so that this shows
  /// before the run. A run that `resumes` takes over the snapshots that the interrupted run had staged.
  explicit OutputFolder(const std::filesystem::path& path, bool resumes = false);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  /// Unlocks the folder. Staged files are deleted, unless there is a checkpoint to resume from.
  ~OutputFolder();

  /// Stages a file. `name` is relative to the folder.
  void write(const std::string& name, std::string_view bytes);

  /// Replaces the checkpoint file immediately and atomically.
  void write_checkpoint(std::string_view bytes);

  /// Moves the staged files into place, and deletes those files of the previous commit that this one does not
  /// replace. A file that is in the way and that Barywave did not write is renamed to end in .kept-N.
  void commit(Checkpoint checkpoint = Checkpoint::remove);

 private:
  void replace_atomically(const std::string& name, std::string_view bytes);
  void move_into_place(const std::filesystem::path& from, const std::string& name) const;

  std::filesystem::path path_;
  std::filesystem::path staging_;
  int locked_descriptor_ = -1;  ///< of the folder itself
  std::set<std::string> staged_names_;
};

}  // namespace barywave
