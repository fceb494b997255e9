// Prepares bodies of any form for Gmsh's tetrahedral mesher.
#pragma once

#include "geometry/shapes/shape_inventory.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// Splits the bodies where they meet, removes the volumes that hold no fields, makes a physical group for
/// each region and surface, and sets the size field. Reports every fragment to the inventory.
void prepare_solids(const std::vector<Body>& bodies, const CellSizer& sizer, ShapeInventory& inventory);

}  // namespace barywave
