// Reads an Excellon drill file by itself, without the board that it belongs to.
#pragma once

#include <string_view>

#include "layout/layout.hpp"

namespace barywave {

/// Whether the text looks like a drill file, and not like a Gerber file or anything else.
bool is_excellon(std::string_view text);

/// Returns a layout with `holes`, and one layer "drill" that holds their united areas. If the file leaves its
/// number format open, a warning states what was assumed. `origin` is the file's path: it names the file in
/// messages, and Allegro's nc_param.txt is looked for beside it. Throws an InputError with the line.
Layout parse_drill_file(std::string_view text, const std::string& origin);

}  // namespace barywave
