// Gives each cell of the grid its medium. A cell that an interface between materials crosses gets an
// anisotropic average of them.
#pragma once

#include "grid/ray_caster.hpp"

namespace barywave {

/// Gives each cell the medium at its centre. The domain's medium m must be the grid's medium m + 1.
void assign_media_by_cell_centres(const RayCaster& caster, Grid& grid);

/// Gives each of these cells, by id, a new medium that averages the materials in it. For each component of
/// the field, the materials are in series along that axis and in parallel across it.
void average_media_at_interfaces(const RayCaster& caster, const std::unordered_set<int>& cells, Grid& grid);

/// Makes the tangential H vanish on magnetic walls that pass through the centres of cells, by setting those
/// cells' reluctance for it to zero. Each item is a cell, with the axis that the wall is normal to.
void add_magnetic_sheets(const std::vector<GridItem>& sheets, Grid& grid);

}  // namespace barywave
