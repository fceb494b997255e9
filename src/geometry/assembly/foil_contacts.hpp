// A layout's foil is meshed as a sheet in one of its two faces. Metal that rests on its other face would be
// left hanging over that sheet, so the foil is given its thickness under such metal.
#pragma once

#include "geometry/shapes/bodies.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// Appends a solid for each contact, named as the metal that rests there. `metres` is the length of the
/// model's unit.
/// Returns a warning for each round body that reaches into a foil but not to its sheet.
std::vector<std::string> add_foil_contacts(const std::vector<ThinSolid>& thin_solids, double metres,
                                           std::vector<Body>& bodies);

}  // namespace barywave
