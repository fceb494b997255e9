// Removes the edges of a ring that are much shorter than the cells around them, since they would set the time
// step. Most go by the area-preserving segment collapse of Kronenfeld et al. (Int. J. Cartography 6, 2020).
#pragma once

#include "layout/cut_out/cut_out.hpp"
#include "layout/simplify/ring.hpp"

namespace barywave {

/// Returns the most by which the outline has moved.
double remove_short_edges(Ring& ring, const Region& region, const SimplifyLimits& limits);

}  // namespace barywave
