// Reads KiCad boards (.kicad_pcb) of versions 4 to 10.
#pragma once

#include <string_view>

#include "layout/layout.hpp"

namespace barywave {

/// `origin` names the file in messages. Throws an InputError, with the line, for a file that is damaged or
/// that has something on a copper layer which is not supported.
Layout parse_kicad_board(std::string_view text, const std::string& origin);

}  // namespace barywave
