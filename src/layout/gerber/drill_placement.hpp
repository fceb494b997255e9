// Adds the holes of a drill file to a board, and checks them against its copper.
#pragma once

#include <string_view>

#include "core/units.hpp"
#include "layout/layout.hpp"

namespace barywave {

/// `text` is the contents of `drill.file`, and `where` locates its entry in the case. The layout must have
/// its metal layers already. Throws an InputError if the file's number format is ambiguous, or if its plated
/// holes miss the pads. The message gives the format or the offset, in `unit`, that would fit.
void add_drill_holes(std::string_view text, const DrillFile& drill, const std::string& where,
                     const LengthUnit& unit, Layout& layout);

}  // namespace barywave
