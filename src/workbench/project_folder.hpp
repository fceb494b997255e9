// The workbench's API: all that the web page can ask for, confined to one folder. HTTP is in server.cpp.
#pragma once

#include <memory>

#include "solver/preview.hpp"
#include "workbench/job.hpp"

namespace barywave {

/// The folder that the workbench serves, with its background job and its latest mesh preview. Requests may
/// arrive on several threads at once.
class ProjectFolder {
 public:
  /// `interrupted` is polled during meshing and checking, which stop when it returns true.
  ProjectFolder(const std::filesystem::path& folder, std::function<bool()> interrupted);

  /// Handles the request `name`, such as "open" or "start", and returns the answer as JSON. Throws an
  /// InputError for a request that cannot be met.
  std::string answer(const std::string& name, const nlohmann::json& request);

  /// The absolute form of a path in the folder. Throws an InputError if it leads outside.
  std::filesystem::path resolve_path(const std::string& relative) const;

 private:
  nlohmann::json dispatch(const std::string& name, const nlohmann::json& request);
  nlohmann::json listing() const;
  nlohmann::json inspection(const nlohmann::json& request) const;
  nlohmann::json job_status() const;
  void save(const nlohmann::json& request) const;
  void start(const nlohmann::json& request);
  CaseSource source_of(const nlohmann::json& request) const;
  std::shared_ptr<const Preview> preview_of(const nlohmann::json& request);

  std::filesystem::path folder_;
  RunOptions options_;
  BackgroundJob job_;
  std::mutex preview_mutex_;
  std::string preview_key_;  ///< the file name and text of the case that `preview_` shows
  std::shared_ptr<const Preview> preview_;
  std::atomic<int> latest_preview_request_ = 0;
};

}  // namespace barywave
