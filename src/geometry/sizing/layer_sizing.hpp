// Chooses the cell sizes of a layered model: those of the triangles in its plan view, and the thicknesses of
// the layers of prisms. Both are small at the edges of metal and of sheets.
#pragma once

#include "geometry/shapes/plan_view.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// Sets Gmsh's size field for the plan view, and returns the heights of the planes between the layers, in
/// ascending order. `largest` is the maximum cell size. Lengths are in the model's unit.
std::vector<double> size_layers(const std::vector<Body>& bodies, const PlanView& plan, const CellSizer& sizer,
                                double largest);

}  // namespace barywave
