#include "io/results/output_folder.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cstring>
#include <fstream>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "io/results/result_file_names.hpp"

namespace barywave {
namespace {

namespace fs = std::filesystem;

/// The manifest lists the files that Barywave has written in the folder, one on each line.
constexpr std::string_view manifest_name = ".barywave-files";

void create_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error)
    run_failed("cannot make the folder {}: {}. Choose another with --out.", folder.string(), error.message());
}

/// The result files of the previous commit that still exist. Symbolic links are not followed, so that nothing
/// outside the folder can be deleted.
std::set<std::string> files_in_manifest(const fs::path& folder) {
  std::set<std::string> names;
  std::ifstream manifest(folder / manifest_name);
  for (std::string name; std::getline(manifest, name);) {
    if (!is_result_file_name(name)) continue;
    if (name.starts_with("fields/") && fs::is_symlink(folder / "fields")) continue;
    if (fs::is_regular_file(fs::symlink_status(folder / name))) names.insert(name);
  }
  return names;
}

/// Renames whatever is at `path` to end in .kept-N, with the first N that is free.
void move_aside(const fs::path& path) {
  for (int number = 1; fs::exists(fs::symlink_status(path)); ++number) {
    const fs::path aside = fmt::format("{}.kept-{}", path.string(), number);
    if (!fs::exists(fs::symlink_status(aside))) fs::rename(path, aside);
  }
}

}  // namespace

OutputFolder::OutputFolder(const fs::path& path, bool resumes)
    : path_(path), staging_(path / ".barywave-waiting") {
  create_folder(path);
  locked_descriptor_ = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // Other errors are ignored, so that a file system without locks can still be used.
  const int lock_status = flock(locked_descriptor_, LOCK_EX | LOCK_NB);
  if (lock_status != 0 && errno == EWOULDBLOCK) {
    close(locked_descriptor_);
    run_failed("another run is writing to {}. Wait for it, or choose another folder with --out.",
               path.string());
  }
  std::error_code error;
  if (!resumes || fs::is_symlink(staging_)) fs::remove_all(staging_, error);
  fs::create_directory(staging_, error);
  if (error) {
    close(locked_descriptor_);
    run_failed("cannot write in {}: {}. Choose another folder with --out.", path.string(), error.message());
  }
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(staging_)) {
    const std::string name = entry.path().lexically_relative(staging_).string();
    if (name.starts_with("fields/") && is_result_file_name(name)) staged_names_.insert(name);
  }
}

OutputFolder::~OutputFolder() {
  std::error_code ignored;
  if (staged_names_.empty() || !fs::exists(path_ / checkpoint_name, ignored))
    fs::remove_all(staging_, ignored);
  close(locked_descriptor_);
}

void OutputFolder::write(const std::string& name, std::string_view bytes) {
  create_folder((staging_ / name).parent_path());
  write_bytes(staging_ / name, bytes, Durability::on_disk);
  staged_names_.insert(name);
}

void OutputFolder::move_into_place(const fs::path& from, const std::string& name) const {
  std::error_code error;
  create_folder((path_ / name).parent_path());
  fs::rename(from, path_ / name, error);
  if (error) run_failed("cannot write {}: {}.", (path_ / name).string(), error.message());
}

void OutputFolder::replace_atomically(const std::string& name, std::string_view bytes) {
  write_bytes(staging_ / "next", bytes, Durability::on_disk);
  move_into_place(staging_ / "next", name);
}

void OutputFolder::write_checkpoint(std::string_view bytes) {
  replace_atomically(std::string(checkpoint_name), bytes);
}

// All that needs disk space is written before any result file is moved. While files are being moved, the
// manifest names both the old and the new ones, so it is valid wherever the process is killed.
void OutputFolder::commit(Checkpoint checkpoint) {
  const std::set<std::string> earlier = files_in_manifest(path_);
  write_bytes(staging_ / "list", fmt::format("{}\n", fmt::join(staged_names_, "\n")), Durability::on_disk);
  for (const std::string& name : staged_names_) {
    if (name.starts_with("fields/") && !fs::is_directory(fs::symlink_status(path_ / "fields")))
      move_aside(path_ / "fields");
    if (!earlier.contains(name)) move_aside(path_ / name);
  }
  replace_atomically(std::string(manifest_name),
                     fmt::format("{}\n{}\n", fmt::join(earlier, "\n"), fmt::join(staged_names_, "\n")));
  for (const std::string& name : staged_names_) move_into_place(staging_ / name, name);
  std::error_code ignored;
  for (const std::string& name : earlier) {
    if (!staged_names_.contains(name)) fs::remove(path_ / name, ignored);
  }
  move_into_place(staging_ / "list", std::string(manifest_name));
  fsync(locked_descriptor_);
  if (checkpoint == Checkpoint::remove) fs::remove(path_ / checkpoint_name, ignored);
  staged_names_.clear();
}

}  // namespace barywave
