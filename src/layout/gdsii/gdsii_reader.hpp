// Reads GDSII stream files.
#pragma once

#include <string_view>

#include "layout/layout.hpp"

namespace barywave {

/// Flattens one cell, by default the only top cell. `wanted` lists the layers to read, such as "134/0"; if it
/// is empty, all are read. `origin` names the file in messages. Throws an InputError with the byte offset.
Layout parse_gdsii(std::string_view bytes, const std::string& origin, const std::optional<std::string>& cell,
                   const std::vector<std::string>& wanted);

}  // namespace barywave
