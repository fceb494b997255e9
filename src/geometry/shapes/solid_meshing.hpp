// Prepares the fragments of bodies of any form for Gmsh's tetrahedral mesher.
#pragma once

#include "geometry/shapes/shape_inventory.hpp"
#include "geometry/shapes/solid_fragments.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// Removes all from the model but the fragments that hold or border fields, and makes a physical group for
/// each region and surface. Reports every fragment to the inventory.
void keep_field_fragments(const std::vector<Body>& bodies, const SolidFragments& fragments,
                          ShapeInventory& inventory);

/// Makes the cells resolve the gaps beside all curves that bound named surfaces, or are not straight. That
/// suits a few drawn shapes; for an assembly, see `size_assembly`.
void size_tetrahedra(const SolidFragments& fragments, const CellSizer& sizer);

/// For each face of a faceted body, by its tag, that body's `smooth_angle`.
std::map<int, double> smooth_angles_of(const std::vector<Body>& bodies, const SolidFragments& fragments);

}  // namespace barywave
