#pragma once

#include "geometry/shapes/bodies.hpp"
#include "geometry/shapes/shape_inventory.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// Joins the bodies, drops their metal, names the groups and sizes the cells, ready for Gmsh's 3-D mesher.
void prepare_solids(const Case& description, const std::vector<Body>& bodies, ShapeInventory& inventory);

/// Whether all bodies are prisms along z, flat sheets across it or upright rectangles.
bool are_layered(const std::vector<Body>& bodies);

/// Meshes their footprints in 2-D, refined as the case asks, and stacks prisms on them.
Elements mesh_layers(const Case& description, const std::vector<Body>& bodies, ShapeInventory& inventory);

}  // namespace barywave
