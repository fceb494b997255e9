#include "core/files.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>

#include "core/errors.hpp"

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

void write_bytes(const std::filesystem::path& path, std::string_view bytes, Durability durability) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0666);
  int error = file < 0 ? errno : 0;
  while (error == 0 && !bytes.empty()) {
    const ssize_t count = write(file, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) error = errno;
    bytes.remove_prefix(std::max<ssize_t>(count, 0));
  }
  if (error == 0 && durability == Durability::on_disk) {
    const bool flushed = fsync(file) == 0;
    if (!flushed) error = errno;
  }
  if (file >= 0) {
    const bool closed = close(file) == 0;
    if (!closed && error == 0) error = errno;
  }
  if (error == 0) return;
  if (file >= 0) unlink(path.c_str());
  run_failed("cannot write {}: {}. Make room, or choose another folder.", path.string(),
             std::strerror(error));
}

bool lies_within(const std::filesystem::path& path, const std::filesystem::path& folder) {
  std::error_code error;
  const std::filesystem::path resolved =
      std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
  const std::filesystem::path relative = resolved.lexically_relative(std::filesystem::canonical(folder));
  return !error && !relative.empty() && *relative.begin() != "..";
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
