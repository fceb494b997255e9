// Removes the hairline spikes, slits and pinholes that layout editors leave where shapes almost meet.
#pragma once

#include "layout/polygons/polygon.hpp"

namespace barywave {

/// Fills the gaps within each island that are narrower than `width`, and removes its parts that are. An
/// island stays as it is where that would part it, or would open or close a loop. Islands never join.
Polygons without_slivers(const Polygons& islands, double width);

}  // namespace barywave
