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
/// must pass `are_layered`. The solids of the `stacks` get no cells. Returns nothing if the cells beside
/// those would be so small that they are better meshed.
std::optional<Elements> mesh_layers(std::vector<Body> bodies, const std::vector<ThinStack>& stacks,
                                    const CellSizer& sizer, const MeshRequest& request,
                                    ShapeInventory& inventory);

}  // namespace barywave
