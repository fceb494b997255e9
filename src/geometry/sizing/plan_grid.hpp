// A graded rectangular grid for a board whose edges all run along x and y. Its cells are thin across each
// conductor's edge and long along it, so it needs far fewer of them than triangles would. Lengths are in the
// model's unit.
#pragma once

#include "geometry/shapes/plan_mesh.hpp"

namespace barywave {

/// The greatest ratio between the sizes of neighbouring bricks, along any axis. Grading lowers a line's
/// impedance by about 0.5 % at this ratio, and by twice that at 1.5.
inline constexpr double brick_growth_ratio = 1.3;

struct PlanGridRules {
  double largest = 0;              ///< the maximum cell size anywhere
  double largest_along_edges = 0;  ///< the maximum length of a cell along a conductor's edge
  double ratio = brick_growth_ratio;
};

/// Puts a line along every curve. Returns nothing where triangles suit the model better: if a curve runs
/// along neither axis, if two lines would be so close that they cut the time step, or if the grid would have
/// more cells than there are `triangles` in the alternative.
std::optional<PlanGridLines> choose_plan_grid(const std::vector<SizingCurve>& curves,
                                              const std::vector<SizeSource>& sources,
                                              const PlanGridRules& rules, double triangles);

}  // namespace barywave
