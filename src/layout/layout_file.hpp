// Opens layout files, tells their format, and limits their size.
#pragma once

#include <filesystem>

#include "layout/layout.hpp"

namespace barywave {

/// The largest boards have files of about 100 MB.
inline constexpr std::size_t max_layout_bytes = std::size_t{512} << 20;

enum class LayoutFormat { kicad, gdsii, gerber_job, gerber, excellon };

/// Tells the format from the extension, or else from the contents. Throws an InputError if it is none of
/// these.
LayoutFormat layout_format_of(const std::filesystem::path& file);

/// Reads a file of any of the formats. `cell` applies only to GDSII. A single Gerber file becomes one layer
/// that is named after the file. A job file brings the Gerber files of its layers and its outline, but not
/// the holes of its drill files.
Layout read_layout_file(const std::filesystem::path& file, const std::optional<std::string>& cell = {});

}  // namespace barywave
