#include "io/output_folder.hpp"

#include <algorithm>
#include <fstream>

#include "core/fail.hpp"

namespace barywave {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view list_name = ".barywave-files";

const fs::path& made(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error)
    run_failed("cannot make the folder {}: {}. Choose another with --out.", folder.string(), error.message());
  return folder;
}

std::vector<std::string> listed_files(const fs::path& folder) {
  std::vector<std::string> names;
  std::ifstream list(folder / list_name);
  for (std::string name; std::getline(list, name);) {
    // The list may have come with someone else's folder.
    const bool inside = name.find('/') == std::string::npos ||
                        (fs::path(name).parent_path() == "fields" && !fs::is_symlink(folder / "fields"));
    if (inside && fs::is_regular_file(fs::symlink_status(folder / name))) names.push_back(name);
  }
  return names;
}

}  // namespace

OutputFolder::OutputFolder(const fs::path& path) : path_(path), waiting_(made(path)) {}

void OutputFolder::write(const std::string& name, std::string_view bytes) {
  made((waiting_.path() / name).parent_path());
  write_bytes(waiting_.path() / name, bytes);
  names_.push_back(name);
}

void OutputFolder::commit() {
  const std::vector<std::string> earlier = listed_files(path_);
  write(std::string(list_name), fmt::format("{}\n", fmt::join(names_, "\n")));
  for (const std::string& name : names_) {
    std::error_code error;
    made((path_ / name).parent_path());
    fs::rename(waiting_.path() / name, path_ / name, error);
    if (error) run_failed("cannot write {}: {}.", (path_ / name).string(), error.message());
  }
  for (const std::string& name : earlier) {
    std::error_code ignored;
    if (std::ranges::count(names_, name) == 0) fs::remove(path_ / name, ignored);
  }
  names_.clear();
}

}  // namespace barywave
