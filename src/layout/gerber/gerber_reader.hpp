// Reads Gerber files, in RS-274X and X2.
#pragma once

#include <string_view>

#include "layout/layout.hpp"

namespace barywave {

/// Returns a layout of one layer of this name, with the pads and nets that the file's X2 attributes give.
/// `origin` names the file in messages. Throws an InputError with the line.
Layout parse_gerber(std::string_view text, const std::string& origin, const std::string& layer);

/// The area within the lines of a Gerber file that draws a board's outline.
Polygons parse_gerber_outline(std::string_view text, const std::string& origin);

}  // namespace barywave
