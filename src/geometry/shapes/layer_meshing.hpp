// Meshes a layered model, such as a circuit board, with prisms: the plan view is meshed with triangles
// or rectangles, and those are extruded through the layers.
#pragma once

#include "geometry/geometry.hpp"
#include "geometry/shapes/plan_view.hpp"
#include "geometry/shapes/shape_inventory.hpp"
#include "geometry/shapes/thin_solids.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// Returns the finished mesh, refined as requested, and reports every fragment to the inventory. The bodies
/// must all be layered. The solids of the `stacks` get no cells. Returns nothing if the cells beside
/// those would be so small that they are better meshed.
std::optional<Elements> mesh_layers(std::vector<Body> bodies, const std::vector<ThinStack>& stacks,
                                    const CellSizer& sizer, const MeshRequest& request,
                                    ShapeInventory& inventory);

/// Likewise for bodies that have been projected already. `largest` is the maximum cell size.
Elements mesh_plan_in_layers(const std::vector<Body>& bodies, const PlanView& plan, const CellSizer& sizer,
                             double largest, const MeshRequest& request, ShapeInventory& inventory);

}  // namespace barywave
