#include "core/files.hpp"

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "core/fail.hpp"

namespace barywave {

std::string read_bytes(const std::filesystem::path& path, std::size_t limit) {
  std::error_code error;
  if (!std::filesystem::exists(path, error))
    bad_input("{}: no such file. Check its name and folder.", path.string());
  if (!std::filesystem::is_regular_file(path, error)) bad_input("{}: this is not a file.", path.string());
  std::ifstream file(path, std::ios::binary);
  std::string bytes(std::min<std::size_t>(limit, std::filesystem::file_size(path)), '\0');
  if (!file.read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) {
    bad_input("{}: cannot be read: {}.", path.string(), std::strerror(errno));
  }
  return bytes;
}

void write_bytes(const std::filesystem::path& path, std::string_view bytes) {
  std::ofstream file(path, std::ios::binary);
  file.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  file.close();
  if (!file) run_failed("cannot write {}: {}.", path.string(), std::strerror(errno));
}

ScratchFolder::ScratchFolder(const std::filesystem::path& parent) {
  std::string name = (parent / ".barywave-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr)
    run_failed("cannot write in {}: {}.", parent.string(), std::strerror(errno));
  path_ = name;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace barywave
