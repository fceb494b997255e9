// Reads the stack-up of a KiCad board.
#pragma once

#include "layout/kicad/board.hpp"

namespace barywave::kicad {

/// The masks, the copper layers and the dielectrics from the top down, with the values that the file states.
std::vector<StackLayer> read_stack_up(const Node& root, Board& board);

}  // namespace barywave::kicad
