#include "core/text.hpp"

#include <iconv.h>

#include <optional>
#include <vector>

#include "core/errors.hpp"
#include "core/files.hpp"

namespace barywave {
namespace {

/// Returns nothing if the bytes are not valid in this encoding.
std::optional<std::string> convert_to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  constexpr std::size_t max_expansion = 3;  // One input byte becomes at most three bytes of UTF-8.
  std::string text(max_expansion * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(text) : std::nullopt;
}

/// The encodings to try, with the most likely first.
std::vector<const char*> candidate_encodings(std::string_view bytes) {
  std::vector<const char*> encodings = {"UTF-8", "CP1252", "ISO-8859-1"};
  // Our input files start with a byte-order mark or with an ASCII character, which has one zero byte in
  // UTF-16.
  if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[1] == 0))
    encodings.insert(encodings.begin(), "UTF-16LE");
  if (bytes.starts_with("\xfe\xff") || (bytes.size() > 1 && bytes[0] == 0))
    encodings.insert(encodings.begin(), "UTF-16BE");
  return encodings;
}

/// Removes a leading byte-order mark, and turns the line ends "\r\n" and "\r" into "\n".
std::string normalise_utf8(const std::string& text) {
  constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
  const std::size_t first = text.starts_with(byte_order_mark) ? byte_order_mark.size() : 0;
  std::string result;
  for (std::size_t at = first; at < text.size(); ++at) {
    if (text[at] == '\r' && text[at + 1] == '\n') continue;
    result += text[at] == '\r' ? '\n' : text[at];
  }
  return result;
}

}  // namespace

std::string decoded(std::string_view bytes) {
  for (const char* encoding : candidate_encodings(bytes)) {
    const std::optional<std::string> text = convert_to_utf8(std::string(bytes), encoding);
    if (text) return normalise_utf8(*text);
  }
  return normalise_utf8(std::string(bytes));
}

std::string read_text(const std::filesystem::path& path, std::size_t limit) {
  const std::string bytes = read_bytes(path, limit + 1);
  if (bytes.size() > limit)
    bad_input("{}: this is over the limit of {} MB for such a file. Check that it is the right one.",
              path.string(), limit >> 20);
  return decoded(bytes);
}

std::string fingerprint(std::string_view bytes) {
  constexpr std::uint64_t fnv_offset_basis = 0xcbf29ce484222325;
  constexpr std::uint64_t fnv_prime = 0x100000001b3;
  std::uint64_t hash = fnv_offset_basis;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * fnv_prime;
  return fmt::format("{:016x}", hash);
}

}  // namespace barywave
