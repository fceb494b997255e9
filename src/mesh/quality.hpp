// Measures the quality of a mesh's cells, and improves it by Laplacian smoothing.
#pragma once

#include <map>

#include "mesh/dual.hpp"

namespace barywave {

/// Statistics of a mesh, for the run's summary.
struct Quality {
  std::map<Shape, int> counts;      ///< the number of cells of each shape
  double shortest_edge = infinity;  ///< in metres
  double longest_edge = 0;          ///< in metres
  /// The minimum scaled Jacobian: the smallest volume spanned by the unit vectors along the edges of any
  /// corner. It is 1 for a rectangular brick and 0 for a flat corner.
  double worst_corner = 1;
  Cell worst_cell = Cell::none;  ///< the cell with that corner
};

/// Measures a mesh. Throws a TangledMesh if a cell is flat or inverted, since no field can be reconstructed
/// there.
Quality assess(const Mesh& mesh, const Dual& dual);

/// Laplacian smoothing: each pass moves the nodes towards the mean of their neighbours. Nodes on the
/// boundary, on a surface group or between regions stay fixed. A move that would nearly flatten a corner is
/// undone.
Mesh smoothed(Mesh mesh, int passes);

}  // namespace barywave
