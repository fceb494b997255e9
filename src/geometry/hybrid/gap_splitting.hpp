// Only the edges of metal get small tetrahedra, so under the middle of a wide strip a single one can reach
// the ground. This gives every such gap two cells, as the layers beside the zone have.
#pragma once

#include <set>

#include "mesh/elements.hpp"

namespace barywave {

/// Halves the inner edges of a mesh of tetrahedra that lead from a named surface to a separate one, or to an
/// outer wall. The patches of the `zone_walls` are neither.
void split_edges_across_gaps(Elements& elements, const std::set<int>& zone_walls);

}  // namespace barywave
