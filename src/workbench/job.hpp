// Runs the workbench's solver jobs in the background, and keeps their status for the web page to poll.
#pragma once

#include <atomic>
#include <mutex>
#include <nlohmann/json.hpp>
#include <thread>

#include "barywave/study/studies.hpp"

namespace barywave {

/// Runs one run or study at a time on its own thread, so that the job outlives the browser tab that started
/// it. The destructor cancels the job and waits for it.
class BackgroundJob {
 public:
  BackgroundJob() = default;
  BackgroundJob(const BackgroundJob&) = delete;
  BackgroundJob& operator=(const BackgroundJob&) = delete;
  ~BackgroundJob();

  /// Starts "run", "converge" or "crosscheck". The keys of `extra_status` are added to the status. Throws an
  /// InputError for another command, for a bad case, or while a job is running.
  void start(const std::string& command, const CaseSource& source, RunOptions options,
             nlohmann::json extra_status);
  /// Asks the job to write a checkpoint and stop, and returns at once.
  void cancel() { cancelled_ = true; }
  /// An object whose "state" is idle, running, done, cancelled or failed. Once a job has started it also has
  /// the progress, the notes, the signals so far and any "error".
  nlohmann::json status() const;

 private:
  void execute(const std::string& command, const CaseSource& source, RunOptions options);
  void update_status(const nlohmann::json& changes);

  mutable std::mutex mutex_;  ///< guards `status_`
  nlohmann::json status_ = {{"state", "idle"}};
  std::atomic<bool> cancelled_ = false;
  std::thread thread_;
};

}  // namespace barywave
