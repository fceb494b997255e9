#pragma once

#include <map>

#include "mesh/dual.hpp"

namespace barywave {

struct Quality {
  std::map<Shape, int> counts;
  double shortest_edge = infinity;
  double longest_edge = 0;
  /// The least volume spanned by the unit vectors along a corner's edges: 1 for a brick, 0 for a flat corner.
  double worst_corner = 1;
  Cell worst_cell = Cell::none;
};

/// Throws a TangledMesh where a cell is flat or tangled, since no field can be reconstructed there.
Quality assess(const Mesh& mesh, const Dual& dual);

/// Moves each node that is on no boundary, tagged surface or region border towards the mean of its
/// neighbours, `passes` times. A move that would nearly flatten a corner is not made.
Mesh smoothed(Mesh mesh, int passes);

}  // namespace barywave
