#include "workbench/project_folder.hpp"

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "io/case/case_schema.hpp"
#include "io/formats.hpp"
#include "io/results/output_folder.hpp"
#include "study/templates/templates.hpp"
#include "workbench/scene.hpp"

namespace barywave {

namespace fs = std::filesystem;
using nlohmann::json;

ProjectFolder::ProjectFolder(const fs::path& folder, std::function<bool()> interrupted)
    : folder_(fs::canonical(folder)) {
  options_.confine_to = folder_;
  options_.interrupted = std::move(interrupted);
}

fs::path ProjectFolder::inside(const std::string& relative) const {
  fs::path path = folder_ / relative;
  if (relative.find('\0') != std::string::npos || !lies_within(path, folder_))
    bad_input("'{}' is outside the workbench's folder.", relative);
  return path;
}

json ProjectFolder::listing() const {
  json all = {{"folder", folder_.string()}, {"cases", json::array()}, {"runs", json::array()}};
  for (const Template& known : templates())
    all["templates"].push_back({{"name", known.name}, {"summary", known.summary()}});
  for (fs::recursive_directory_iterator entry(folder_, fs::directory_options::skip_permission_denied), end;
       entry != end; ++entry) {
    const fs::path& path = entry->path();
    if (entry.depth() >= 3 || path.filename().string().starts_with('.')) entry.disable_recursion_pending();
    if (!entry->is_regular_file() || !lies_within(path, folder_)) continue;
    if (path.extension() == ".toml") all["cases"].push_back(path.lexically_relative(folder_).string());
    if (path.filename() != "results.h5") continue;
    json run = {{"folder", path.parent_path().lexically_relative(folder_).string()}};
    for (const fs::directory_entry& file : fs::directory_iterator(path.parent_path())) {
      if (file.is_regular_file() && !file.path().filename().string().starts_with('.'))
        run["files"].push_back(file.path().filename().string());
    }
    all["runs"].push_back(std::move(run));
  }
  return all;
}

CaseSource ProjectFolder::source_of(const json& request) const {
  return {inside(request.at("file")), {}, request.at("text").get<std::string>()};
}

// The page says what it last saw in the file, so that it cannot overwrite an editor's changes, or another
// case.
void ProjectFolder::save(const json& request) const {
  const fs::path file = inside(request.at("file"));
  if (file.extension() != ".toml") bad_input("a case's name must end in .toml.");
  if (fs::exists(fs::symlink_status(file)) && json(read_text(file, longest_case)) != request.at("before"))
    bad_input("{} exists, or has been changed by another program. Open it again, or save under another name.",
              file.filename().string());
  const ScratchFolder scratch(file.parent_path());
  write_bytes(scratch.path() / "case", request.at("text").get<std::string>(), Durability::on_disk);
  fs::rename(scratch.path() / "case", file);
}

// Each job has a folder of its own, so that runs can be compared and none replaces another.
void ProjectFolder::start(const json& request) {
  const CaseSource source = source_of(request);
  const auto out = [&](int number) {
    return fs::path(source.file).replace_extension(".out") /
           fmt::format("{}-{}", request.at("command").get<std::string>(), number);
  };
  RunOptions options = options_;
  options.resume = request.contains("resume");
  int number = 1;
  while (fs::exists(out(number))) ++number;
  options.out = inside(options.resume ? request.at("resume").get<std::string>() : out(number).string());
  job_.start(request.at("command"), source, options,
             {{"file", request.at("file")}, {"out", options.out.lexically_relative(folder_).string()}});
}

// A mesh that is still being made gives way to a later request for another.
std::shared_ptr<const Preview> ProjectFolder::preview_of(const json& request) {
  const int number = request.value("fresh", false) ? ++previews_asked_ : previews_asked_.load();
  const Case description = source_of(request).load();
  const std::string key = description.file.string() + to_toml(description);
  const std::scoped_lock lock(preview_mutex_);
  if (key != preview_key_ || request.value("fresh", false)) {
    RunOptions options = options_;
    options.interrupted = [&] { return previews_asked_ != number || options_.interrupted(); };
    preview_ = std::make_shared<Preview>(preview(description, options));
    preview_key_ = key;
  }
  return preview_;
}

std::string ProjectFolder::answer(const std::string& name, const json& request) {
  if (name == "schema") return case_schema_json();
  if (name == "results")
    return stored_results_json(inside(request.at("folder").get<std::string>() + "/results.h5"));
  const std::map<std::string, std::function<json()>> answers = {
      {"list", [&] { return listing(); }},
      {"open", [&] { return read_text(inside(request.at("file")), longest_case); }},
      {"save", [&] { return save(request), json(); }},
      {"new", [&] { return write_template(request.at("template"), folder_).filename().string(); }},
      {"validate", [&] { return source_of(request).load(), json(); }},
      {"scene", [&] { return scene_json(*preview_of(request)); }},
      {"slice",
       [&] {
         return slice_json(*preview_of(request), std::clamp(request.at("axis").get<int>(), 0, 2),
                           request.at("level"));
       }},
      {"grid", [&] { return grid_json(*preview_of(request)); }},
      {"check",
       [&] {
         const Case description = source_of(request).load();
         const Inspection found = inspect(description, options_);
         return json{{"text", found.text},
                     {"place", to_array(found.limiting_place / metres_per(description.units))}};
       }},
      {"start", [&] { return start(request), json(); }},
      {"cancel", [&] { return job_.cancel(), json(); }},
      {"status", [&] {
         json status = job_.status();
         status["resumable"] = status.contains("out") && fs::exists(inside(status["out"]) / checkpoint_name);
         return status;
       }}};
  if (!answers.contains(name)) bad_input("'{}' is not a request.", name);
  return answers.at(name)().dump(-1, ' ', false, json::error_handler_t::replace);
}

}  // namespace barywave
