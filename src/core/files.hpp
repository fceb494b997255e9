// Reading and writing whole files with clear error messages, checking paths, and temporary folders.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace barywave {

/// Reads at most `limit` bytes from the start of a file. Throws an InputError if the file cannot be read.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit = 16 << 20);

/// Whether a write may stay in the operating system's cache, or must be flushed to the disk (fsync).
enum class Durability { cached, on_disk };

/// Creates or replaces a file, but does not write through a symbolic link. If the file cannot be written
/// completely, removes the partial file and throws a RunError.
void write_bytes(const std::filesystem::path& path, std::string_view bytes,
                 Durability durability = Durability::cached);

/// Whether `path`, after symbolic links are resolved, is `folder` itself or lies inside it.
bool lies_within(const std::filesystem::path& path, const std::filesystem::path& folder);

/// A temporary folder with a unique name in `parent`. The destructor removes it with all its contents.
class ScratchFolder {
 public:
  explicit ScratchFolder(const std::filesystem::path& parent = std::filesystem::temp_directory_path());
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

}  // namespace barywave
