// A polar grid for the plan view of a coaxial line, in which all curves are circles about one centre. Its
// cells grow with the radius as the field falls, and all circles have their nodes at the same angles, so that
// their facets change no ratio of radii. Lengths are in the model's unit.
#pragma once

#include "geometry/shapes/plan_mesh.hpp"

namespace barywave {

struct PolarGridRules {
  double largest = 0;       ///< the maximum cell size
  int cells_in_circle = 0;  ///< the case's `mesh.cells_in_circle`
};

/// The curves must be circles about the origin. The sources' sizes limit the cells beside their circles.
PolarGridLines choose_polar_grid(const std::vector<SizingCurve>& curves,
                                 const std::vector<SizeSource>& sources, const PolarGridRules& rules);

}  // namespace barywave
