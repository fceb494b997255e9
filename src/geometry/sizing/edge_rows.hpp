// Sizes the triangles of a board's plan view. The field varies quickly across an edge of metal and slowly
// along it, so each edge, straight or curved, is lined with rows of cells that are stretched along it.
// Lengths are in the model's unit.
#pragma once

#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// Gives Gmsh a size field and embeds the nodes of the rows in its surfaces. `curves` are all those of the
/// model, in Gmsh's order, and `is_metal_edge` tells which of them are to be lined. The `sources` give the
/// sizes across the curves, and `largest` is the maximum cell size. Returns whether there are rows.
bool size_board_triangles(const std::vector<SizingCurve>& curves, const std::vector<bool>& is_metal_edge,
                          const std::vector<SizeSource>& sources, const CellSizer& sizer, double largest);

}  // namespace barywave
