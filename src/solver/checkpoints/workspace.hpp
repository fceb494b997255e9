// The output folder of a command and the checkpoint file in it. A command makes one run or, in a study,
// several; the checkpoint holds each of them under a name. All MPI ranks read the file, and only the first
// writes it.
#pragma once

#include <memory>

#include "barywave/study/run.hpp"
#include "core/machine.hpp"
#include "io/results/output_folder.hpp"
#include "solver/checkpoints/stored_case.hpp"

namespace barywave {

/// The command was asked to stop, through `RunOptions::interrupted`.
class Interrupted : public RunError {
 public:
  using RunError::RunError;
};

class Workspace {
 public:
  /// Opens `options.out`, and reads its checkpoint if `options.resume` is set. It refers to `options`.
  explicit Workspace(const RunOptions& options);

  /// Null where no files are wanted, and on all ranks but the first.
  OutputFolder* folder() const { return folder_.get(); }
  /// Whether the command writes files. Unlike `folder`, this is the same on all ranks.
  bool keeps_files() const { return !options_.out.empty(); }

  /// The run that is stored under this name, or null. Throws CheckpointRefused if the checkpoint is of
  /// another case or another command.
  const StoredRun* find(const std::string& name, const Case& description) const;

  /// Remarks on the command as a whole, such as what became of the checkpoint's runs. A note is also shown at
  /// once. `add_remarks_to` appends both kinds to the final results.
  void note(const std::string& text);
  void warn(const std::string& text) { warnings_.push_back(text); }
  void add_remarks_to(Results& results) const;

  struct Requests {
    bool save;  ///< a checkpoint should be written now
    bool stop;  ///< the user has asked to stop
  };
  /// All ranks must call this together, and get the same answer.
  Requests poll_requests() const;

  /// Stores the run under this name, and rewrites the checkpoint file. All ranks must call this together.
  void save(const std::string& name, StoredRun run);

 private:
  const RunOptions& options_;
  std::unique_ptr<OutputFolder> folder_;
  StoredRuns runs_;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
  Stopwatch since_saved_;
};

}  // namespace barywave
