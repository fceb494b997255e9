#include "io/results/output_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <regex>

#include "core/errors.hpp"
#include "core/files.hpp"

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

/// A list may have come with someone else's folder, so only names that we could have written count.
bool could_be_ours(const std::string& name) {
  static const std::regex ours(
      R"(results\.h5|report\.html|summary\.json|sweep\.csv|(sparameters|extrapolated|dsi|dsi-classic|yee|planar)(-50ohm)?\.(s\d+p|ts)|)"
      R"((pattern|cut)-\d+\.vtp|(voltage|fields-\d+)\.pvd|fields/(voltage|fields-\d+)-\d+\.vt[pu])");
  return name.size() < 100 && std::regex_match(name, ours);
}

std::set<std::string> listed_files(const fs::path& folder) {
  std::set<std::string> names;
  std::ifstream list(folder / list_name);
  for (std::string name; std::getline(list, name);) {
    if (could_be_ours(name) && !(name.starts_with("fields/") && fs::is_symlink(folder / "fields")) &&
        fs::is_regular_file(fs::symlink_status(folder / name)))
      names.insert(name);
  }
  return names;
}

void move_aside(const fs::path& path) {
  for (int number = 1; fs::exists(fs::symlink_status(path)); ++number) {
    const fs::path aside = fmt::format("{}.kept-{}", path.string(), number);
    if (!fs::exists(fs::symlink_status(aside))) fs::rename(path, aside);
  }
}

}  // namespace

OutputFolder::OutputFolder(const fs::path& path, bool resumes)
    : path_(made(path)),
      waiting_(path / ".barywave-waiting"),
      lock_(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  // A file system without locks cannot tell us.
  if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(lock_);
    run_failed("another run is writing to {}. Wait for it, or choose another folder with --out.",
               path.string());
  }
  std::error_code error;
  if (!resumes || fs::is_symlink(waiting_)) fs::remove_all(waiting_, error);
  fs::create_directory(waiting_, error);
  if (error) {
    close(lock_);
    run_failed("cannot write in {}: {}. Choose another folder with --out.", path.string(), error.message());
  }
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(waiting_)) {
    if (const std::string name = entry.path().lexically_relative(waiting_).string();
        name.starts_with("fields/") && could_be_ours(name))
      names_.insert(name);
  }
}

OutputFolder::~OutputFolder() {
  std::error_code ignored;
  if (names_.empty() || !fs::exists(path_ / checkpoint_name, ignored)) fs::remove_all(waiting_, ignored);
  close(lock_);
}

void OutputFolder::write(const std::string& name, std::string_view bytes) {
  made((waiting_ / name).parent_path());
  write_bytes(waiting_ / name, bytes, Durability::on_disk);
  names_.insert(name);
}

void OutputFolder::move_in(const fs::path& from, const std::string& name) const {
  std::error_code error;
  made((path_ / name).parent_path());
  fs::rename(from, path_ / name, error);
  if (error) run_failed("cannot write {}: {}.", (path_ / name).string(), error.message());
}

void OutputFolder::replace(const std::string& name, std::string_view bytes) {
  write_bytes(waiting_ / "next", bytes, Durability::on_disk);
  move_in(waiting_ / "next", name);
}

void OutputFolder::write_checkpoint(std::string_view bytes) { replace(std::string(checkpoint_name), bytes); }

// The list is right at every moment, and nothing is moved in until all that needs room on the disk has been
// written.
void OutputFolder::commit(Checkpoint checkpoint) {
  const std::set<std::string> earlier = listed_files(path_);
  write_bytes(waiting_ / "list", fmt::format("{}\n", fmt::join(names_, "\n")), Durability::on_disk);
  for (const std::string& name : names_) {
    if (name.starts_with("fields/") && !fs::is_directory(fs::symlink_status(path_ / "fields")))
      move_aside(path_ / "fields");
    if (!earlier.contains(name)) move_aside(path_ / name);
  }
  replace(std::string(list_name), fmt::format("{}\n{}\n", fmt::join(earlier, "\n"), fmt::join(names_, "\n")));
  for (const std::string& name : names_) move_in(waiting_ / name, name);
  std::error_code ignored;
  for (const std::string& name : earlier) {
    if (!names_.contains(name)) fs::remove(path_ / name, ignored);
  }
  move_in(waiting_ / "list", std::string(list_name));
  fsync(lock_);
  if (checkpoint == Checkpoint::remove) fs::remove(path_ / checkpoint_name, ignored);
  names_.clear();
}

}  // namespace barywave
