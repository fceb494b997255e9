#pragma once

/// Makes the rims of flat sheets conformal. The edges and faces that a rim crosses get their free lengths and
/// areas (Dey and Mittra, IEEE Microwave and Guided Wave Letters 7, 1997), and the edges of a lossy sheet get
/// the width of metal that they stand for.

#include "barywave/model/case.hpp"
#include "grid/sheet_rims.hpp"
#include "grid/topology_check.hpp"

namespace barywave {

/// Adds the cut faces to the grid's `rim_faces`. It must precede `add_wall`, which leaves those alone.
/// `grid_warnings` receives what is too small for the cells.
void cut_sheets(const SheetRims& rims, Conformal treatment, Grid& grid, GridWarnings& grid_warnings);

/// Loads the edges of the cut faces that lie on lossy metal, once all metal is in place.
void load_rims(const SheetRims& rims, Grid& grid);

}  // namespace barywave
