#include "core/text.hpp"

#include <iconv.h>

#include <optional>
#include <vector>

#include "core/errors.hpp"
#include "core/files.hpp"

namespace barywave {
namespace {

std::optional<std::string> converted(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string text(3 * bytes.size(), '\0');
  char *in = bytes.data(), *out = text.data();
  std::size_t in_left = bytes.size(), out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(text) : std::nullopt;
}

}  // namespace

std::string decoded(std::string_view bytes) {
  std::vector<const char*> encodings = {"UTF-8", "CP1252", "ISO-8859-1"};
  // Our texts start with a mark or with ASCII, of which UTF-16 makes one byte zero.
  if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[1] == 0))
    encodings.insert(encodings.begin(), "UTF-16LE");
  if (bytes.starts_with("\xfe\xff") || (bytes.size() > 1 && bytes[0] == 0))
    encodings.insert(encodings.begin(), "UTF-16BE");
  std::optional<std::string> text;
  for (std::size_t k = 0; k < encodings.size() && !text; ++k)
    text = converted(std::string(bytes), encodings[k]);
  const std::string whole = text.value_or(std::string(bytes));
  std::string plain;
  for (std::size_t at = whole.starts_with("\xef\xbb\xbf") ? 3 : 0; at < whole.size(); ++at) {
    if (whole[at] != '\r' || whole[at + 1] != '\n') plain += whole[at] == '\r' ? '\n' : whole[at];
  }
  return plain;
}

std::string read_text(const std::filesystem::path& path, std::size_t limit) {
  const std::string bytes = read_bytes(path, limit + 1);
  if (bytes.size() > limit)
    bad_input("{}: this is over the limit of {} MB for such a file. Check that it is the right one.",
              path.string(), limit >> 20);
  return decoded(bytes);
}

std::string fingerprint(std::string_view bytes) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return fmt::format("{:016x}", hash);
}

}  // namespace barywave
