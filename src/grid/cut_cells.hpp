#pragma once

#include "barywave/model/case.hpp"
#include "grid/skin.hpp"

namespace barywave {

/// Gives each of the grid's `cut_cells` the medium of its free part, and its edges their free lengths. With
/// `Conformal::area`, its faces get their free areas too.
void cut_cells(const RayCaster& caster, Conformal treatment, Grid& grid);

/// A face with little area and long edges would shorten the time step without bound. Each such face takes
/// area from its neighbours in its plane. H is continuous there, so the magnetic energy changes only at the
/// next order, and the scheme stays of second order, diagonal and conservative.
void enlarge_small_faces(Grid& grid);

/// Records a wall of the model in a face of the grid, and puts that face's edges on metal if it is.
void add_wall(const Facet& facet, const GridItem& face, Grid& grid);

}  // namespace barywave
