// A board that comes as a CAD file has its many vias as thin cylinders, and the facets of those would need
// more cells than all the rest. As in a layout, they become prisms with the same inductance and capacitance.
#pragma once

#include "geometry/shapes/bodies.hpp"

namespace barywave {

/// Replaces the upright metal cylinders that are thinner than the `largest` cell, if one shape has many and
/// no other edge is near. Their pads become bodies of their own, unless they lie within other metal. Returns
/// a note for each such shape.
std::vector<std::string> replace_vias_by_prisms(std::vector<Body>& bodies, double largest);

}  // namespace barywave
