#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace barywave {

/// At most `limit` bytes from the start of a file. Throws an InputError where it cannot be read.
std::string read_bytes(const std::filesystem::path& path, std::size_t limit = 16 << 20);

enum class Durability { cached, on_disk };

/// Throws a RunError where the file cannot be written whole.
void write_bytes(const std::filesystem::path& path, std::string_view bytes,
                 Durability durability = Durability::cached);

/// Whether a path, with its links followed, is a folder or inside it.
bool lies_within(const std::filesystem::path& path, const std::filesystem::path& folder);

/// A new folder, removed with all that it holds when this object ends.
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
