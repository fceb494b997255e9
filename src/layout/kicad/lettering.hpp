// Draws the texts of a KiCad board that lie on copper or on a solder mask.
#pragma once

#include "layout/kicad/board.hpp"

namespace barywave::kicad {

/// Reads a `gr_text`, an `fp_text` or a footprint's `property`.
void read_lettering(const Node& item, const Footprint& footprint, Board& board);

}  // namespace barywave::kicad
