#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace barywave {

/// Text as editors save it, in UTF-8 with plain line ends: with a byte-order mark or without, in UTF-16, or
/// else, where it is not UTF-8, in the Western code page of Windows.
std::string decoded(std::string_view bytes);

/// A whole file, decoded. Throws an InputError where it is longer than `limit`.
std::string read_text(const std::filesystem::path& path, std::size_t limit);

/// FNV-1a, in hexadecimal: it tells whether bytes have changed, and is the same in every release.
std::string fingerprint(std::string_view bytes);

}  // namespace barywave
