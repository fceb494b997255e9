#pragma once

#include <memory>

#include "barywave/study/run.hpp"
#include "core/machine.hpp"
#include "io/checkpoint_file.hpp"
#include "io/output_folder.hpp"

namespace barywave {

/// A job's folder and its checkpoint, which holds each of the job's runs under a name. All ranks read it, and
/// the first writes.
class Workspace {
 public:
  explicit Workspace(const RunOptions& options);

  /// Null where no files are wanted, and on all ranks but the first.
  OutputFolder* folder() const { return folder_.get(); }
  bool keeps_files() const { return !options_.out.empty(); }

  /// What was stored under this name; null for nothing. Throws an InputError if it is of another case.
  const StoredRun* find(const std::string& name, const std::string& case_text) const;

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
  Stopwatch since_saved_;
};

}  // namespace barywave
