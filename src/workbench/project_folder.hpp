#pragma once

#include <memory>

#include "solver/preview.hpp"
#include "workbench/job.hpp"

namespace barywave {

/// All that the page can ask for, within one folder. It knows nothing of HTTP.
class ProjectFolder {
 public:
  ProjectFolder(const std::filesystem::path& folder, std::function<bool()> interrupted);

  /// Returns JSON. Throws an InputError for a request that cannot be met.
  std::string answer(const std::string& name, const nlohmann::json& request);

  /// Throws an InputError for a path that leads out of the folder.
  std::filesystem::path inside(const std::string& relative) const;

 private:
  nlohmann::json listing() const;
  void save(const nlohmann::json& request) const;
  void start(const nlohmann::json& request);
  CaseSource source_of(const nlohmann::json& request) const;
  std::shared_ptr<const Preview> preview_of(const nlohmann::json& request);

  std::filesystem::path folder_;
  RunOptions options_;
  BackgroundJob job_;
  std::mutex preview_mutex_;
  std::string preview_key_;
  std::shared_ptr<const Preview> preview_;
  std::atomic<int> previews_asked_ = 0;
};

}  // namespace barywave
