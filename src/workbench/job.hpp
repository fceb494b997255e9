#pragma once

#include <atomic>
#include <mutex>
#include <nlohmann/json.hpp>
#include <thread>

#include "barywave/study/studies.hpp"

namespace barywave {

/// One run or study at a time, on a thread of its own, so that it outlives the tab that started it.
class BackgroundJob {
 public:
  BackgroundJob() = default;
  BackgroundJob(const BackgroundJob&) = delete;
  BackgroundJob& operator=(const BackgroundJob&) = delete;
  ~BackgroundJob();

  /// `command` is run, converge or crosscheck. `facts` come back in the status.
  void start(const std::string& command, const CaseSource& source, RunOptions options, nlohmann::json facts);
  void cancel() { cancelled_ = true; }
  nlohmann::json status() const;

 private:
  void work(const std::string& command, const CaseSource& source, RunOptions options);
  void update(const nlohmann::json& changes);

  mutable std::mutex mutex_;
  nlohmann::json status_ = {{"state", "idle"}};
  std::atomic<bool> cancelled_ = false;
  std::thread thread_;
};

}  // namespace barywave
