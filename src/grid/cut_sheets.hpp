// Makes the rims of flat sheets conformal. The edges and faces that a rim crosses get their free lengths and
// areas (Dey and Mittra, IEEE Microwave and Guided Wave Letters 7, 1997), and each edge of a lossy sheet gets
// the admittance of the width of metal that it represents.
#pragma once

#include "barywave/model/case.hpp"
#include "grid/sheet_rims.hpp"
#include "grid/topology_check.hpp"

namespace barywave {

/// Sets the free lengths and areas on the faces that a rim crosses, and lists those faces in the grid's
/// `rim_faces`. It must precede `add_wall`, which skips them. `grid_warnings` receives the strips, slots and
/// holes that are too small for the cells.
void cut_sheets(const SheetRims& rims, Conformal treatment, Grid& grid, GridWarnings& grid_warnings);

/// Adds the admittance of lossy metal to the edges of those faces. All metal must be in place.
void add_rim_loadings(const SheetRims& rims, Grid& grid);

}  // namespace barywave
