#pragma once

#include <memory>

#include "barywave/study/run.hpp"
#include "core/machine.hpp"
#include "io/results/output_folder.hpp"
#include "solver/checkpoints/stored_case.hpp"

namespace barywave {

/// The job was asked to stop, through `RunOptions::interrupted`.
class Interrupted : public RunError {
 public:
  using RunError::RunError;
};

/// A job's folder and its checkpoint, which holds each of the job's runs under a name. All ranks read it, and
/// the first writes.
class Workspace {
 public:
  explicit Workspace(const RunOptions& options);

  /// Null where no files are wanted, and on all ranks but the first.
  OutputFolder* folder() const { return folder_.get(); }
  bool keeps_files() const { return !options_.out.empty(); }

  /// What was stored under this name; null for nothing. Throws CheckpointRefused if it is of another case.
  const StoredRun* find(const std::string& name, const Case& description) const;

  /// What became of the checkpoint's runs. A note is also shown at once. The job's results should carry both.
  void note(const std::string& text);
  void warn(const std::string& text) { warnings_.push_back(text); }
  void add_remarks_to(Results& results) const;

  /// Whether it is time for a checkpoint, and whether the job has been asked to stop. All ranks get the same
  /// answers.
  struct Pause {
    bool save;
    bool stop;
  };
  Pause pause() const;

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
