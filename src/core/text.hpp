// Reading text files in the encodings that editors commonly save, and hashing their contents.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace barywave {

/// Converts the bytes of a text file to UTF-8, with "\n" line ends and no byte-order mark. The input may be
/// UTF-8 or UTF-16, with or without a byte-order mark. Anything else is taken as Windows-1252.
std::string decoded(std::string_view bytes);

/// Reads and decodes a whole text file. Throws an InputError if it is longer than `limit` bytes.
std::string read_text(const std::filesystem::path& path, std::size_t limit);

/// The 64-bit FNV-1a hash of `bytes`, in hexadecimal. It is used to detect changed contents, and must stay
/// the same in every release.
std::string fingerprint(std::string_view bytes);

}  // namespace barywave
