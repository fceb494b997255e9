// Opens layout files, and limits their size.
#pragma once

#include <filesystem>

#include "layout/layout.hpp"

namespace barywave {

/// The largest boards have files of about 100 MB.
inline constexpr std::size_t max_layout_bytes = std::size_t{512} << 20;

}  // namespace barywave
