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

namespace {

/// How many levels of sub-folders are searched for cases and results.
constexpr int deepest_listed_folder = 3;

bool is_hidden(const fs::path& path) { return path.filename().string().starts_with('.'); }

/// The first folder NAME.out/COMMAND-N that does not exist. Each job has its own, so that runs can be
/// compared and none replaces another.
fs::path unused_output_folder(const fs::path& case_file, const std::string& command) {
  const fs::path parent = fs::path(case_file).replace_extension(".out");
  for (int number = 1;; ++number) {
    fs::path folder = parent / fmt::format("{}-{}", command, number);
    if (!fs::exists(folder)) return folder;
  }
}

}  // namespace

ProjectFolder::ProjectFolder(const fs::path& folder, std::function<bool()> interrupted)
    : folder_(fs::canonical(folder)) {
  options_.confine_to = folder_;
  options_.interrupted = std::move(interrupted);
}

fs::path ProjectFolder::resolve_path(const std::string& relative) const {
  fs::path path = folder_ / relative;
  if (relative.find('\0') != std::string::npos || !lies_within(path, folder_))
    bad_input("'{}' is outside the workbench's folder.", relative);
  return path;
}

// Lists the templates, the case files and the folders of stored results.
json ProjectFolder::listing() const {
  json all = {{"folder", folder_.string()}, {"cases", json::array()}, {"runs", json::array()}};
  for (const Template& known : templates())
    all["templates"].push_back({{"name", known.name}, {"summary", known.summary()}});
  for (fs::recursive_directory_iterator entry(folder_, fs::directory_options::skip_permission_denied), end;
       entry != end; ++entry) {
    const fs::path& path = entry->path();
    if (entry.depth() >= deepest_listed_folder || is_hidden(path)) entry.disable_recursion_pending();
    if (!entry->is_regular_file() || !lies_within(path, folder_)) continue;
    if (path.extension() == ".toml") all["cases"].push_back(path.lexically_relative(folder_).string());
    if (path.filename() != "results.h5") continue;
    json run = {{"folder", path.parent_path().lexically_relative(folder_).string()}};
    for (const fs::directory_entry& file : fs::directory_iterator(path.parent_path())) {
      if (file.is_regular_file() && !is_hidden(file.path()))
        run["files"].push_back(file.path().filename().string());
    }
    all["runs"].push_back(std::move(run));
  }
  return all;
}

CaseSource ProjectFolder::source_of(const json& request) const {
  return {resolve_path(request.at("file")), {}, request.at("text").get<std::string>()};
}

// The request gives, as "before", the text that the page last saw in the file. This keeps it from overwriting
// changes made in an editor, or another case. The file is replaced atomically.
void ProjectFolder::save(const json& request) const {
  const fs::path file = resolve_path(request.at("file"));
  if (file.extension() != ".toml") bad_input("a case's name must end in .toml.");
  if (fs::exists(fs::symlink_status(file)) &&
      json(read_text(file, max_case_file_bytes)) != request.at("before"))
    bad_input("{} exists, or has been changed by another program. Open it again, or save under another name.",
              file.filename().string());
  const ScratchFolder scratch(file.parent_path());
  write_bytes(scratch.path() / "case", request.at("text").get<std::string>(), Durability::on_disk);
  fs::rename(scratch.path() / "case", file);
}

void ProjectFolder::start(const json& request) {
  const CaseSource source = source_of(request);
  RunOptions options = options_;
  options.resume = request.contains("resume");
  if (options.resume) {
    options.out = resolve_path(request.at("resume").get<std::string>());
  } else {
    const std::string command = request.at("command").get<std::string>();
    options.out = resolve_path(unused_output_folder(source.file, command).string());
  }
  job_.start(request.at("command"), source, options,
             {{"file", request.at("file")}, {"out", options.out.lexically_relative(folder_).string()}});
}

// The latest preview is reused for the same case. A request with "fresh" meshes again, and interrupts any
// meshing that is still in progress.
std::shared_ptr<const Preview> ProjectFolder::preview_of(const json& request) {
  const bool fresh = request.value("fresh", false);
  int number = latest_preview_request_;
  if (fresh) number = ++latest_preview_request_;
  const Case description = source_of(request).load();
  const std::string key = description.file.string() + to_toml(description);
  const std::scoped_lock lock(preview_mutex_);
  if (key != preview_key_ || fresh) {
    RunOptions options = options_;
    options.interrupted = [&] { return latest_preview_request_ != number || options_.interrupted(); };
    preview_ = std::make_shared<Preview>(preview(description, options));
    preview_key_ = key;
  }
  return preview_;
}

// The text of `barywave check`, and the place that limits the time step, in the case's units.
json ProjectFolder::inspection(const json& request) const {
  const Case description = source_of(request).load();
  const Inspection found = inspect(description, options_);
  return json{{"text", found.text},
              {"place", to_array(found.limiting_place / metres_per(description.units))}};
}

json ProjectFolder::job_status() const {
  json status = job_.status();
  status["resumable"] = status.contains("out") && fs::exists(resolve_path(status["out"]) / checkpoint_name);
  return status;
}

json ProjectFolder::dispatch(const std::string& name, const json& request) {
  if (name == "list") return listing();
  if (name == "open") return read_text(resolve_path(request.at("file")), max_case_file_bytes);
  if (name == "new") return write_template(request.at("template"), folder_).filename().string();
  if (name == "scene") return scene_json(*preview_of(request));
  if (name == "grid") return grid_json(*preview_of(request));
  if (name == "check") return inspection(request);
  if (name == "status") return job_status();
  if (name == "slice") {
    const int axis = std::clamp(request.at("axis").get<int>(), 0, 2);
    return slice_json(*preview_of(request), axis, request.at("level"));
  }

  // The remaining requests are answered with null, unless they throw.
  if (name == "save") {
    save(request);
  } else if (name == "validate") {
    source_of(request).load();
  } else if (name == "start") {
    start(request);
  } else if (name == "cancel") {
    job_.cancel();
  } else {
    bad_input("'{}' is not a request.", name);
  }
  return nullptr;
}

std::string ProjectFolder::answer(const std::string& name, const json& request) {
  // These two answers are JSON text already.
  if (name == "schema") return case_schema_json();
  if (name == "results")
    return stored_results_json(resolve_path(request.at("folder").get<std::string>() + "/results.h5"));
  return dispatch(name, request).dump(-1, ' ', false, json::error_handler_t::replace);
}

}  // namespace barywave
