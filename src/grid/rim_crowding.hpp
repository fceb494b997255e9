// Gives the edges of the grid along the free rims of lossy sheets the loss of the current that crowds there.
#pragma once

#include "grid/grid.hpp"

namespace barywave {

/// Multiplies the impedance of a sheet on one edge by `factor`, except at low frequency (see
/// `Sheet::crowding`). The edge must already have the sheet's admittance, with this `weight`.
void add_crowding(const GridItem& edge, const Sheet& sheet, double weight, double factor, Grid& grid);

/// Adds the crowding on the grid's `lossy_rim_edges`, and empties that list. The current that those edges
/// carry depends on the sharp-edge correction, which must therefore come first.
void apply_rim_crowding(Grid& grid);

}  // namespace barywave
