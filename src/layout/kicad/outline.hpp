// Joins the lines on a KiCad board's layer Edge.Cuts into its outline.
#pragma once

#include "layout/kicad/board.hpp"

namespace barywave::kicad {

/// The points along one shape, with both its ends.
using EdgeLine = std::vector<Vec2>;

/// The area within the lines, less the cut-outs. If they do not close, it warns and returns nothing. Stray
/// lines beside an outline that closes around the copper are left out. The layout must have its copper
/// already.
Polygons board_outline(const std::vector<EdgeLine>& lines, Board& board);

}  // namespace barywave::kicad
