// Reads GDSII stream files.
#pragma once

#include <string_view>

#include "layout/layout.hpp"

namespace barywave {

/// Whether `bytes` starts with the HEADER record of a GDSII stream.
bool is_gdsii(std::string_view bytes);

/// Flattens one cell, by default the only top cell. `wanted` lists the layers to read, such as "134/0"; if it
/// is empty, all are read. The result has those of them that hold shapes, in the order of their numbers.
/// `origin` names the file in messages. Throws an InputError with the byte offset.
Layout parse_gdsii(std::string_view bytes, const std::string& origin, const std::optional<std::string>& cell,
                   const std::vector<std::string>& wanted);

}  // namespace barywave
