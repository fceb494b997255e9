// Makes the outlines of different layers coincide where they nearly do. All layers share one mesh of the plan
// view, in which the space between such outlines would be filled with slivers.
#pragma once

#include <span>

#include "layout/cut_out/cut_out.hpp"
#include "layout/simplify/ring.hpp"

namespace barywave {

/// Moves the vertices of `moving` onto the vertices and edges of `settled` that are close to them, and bends
/// its edges through the vertices that they almost meet. Returns the largest move.
double snap_rings(std::span<Ring> moving, std::span<const Ring> settled, const Region& region,
                  const SimplifyLimits& limits);

}  // namespace barywave
