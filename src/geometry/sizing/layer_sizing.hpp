// Chooses the cell sizes of a layered model: those in its plan view, and the thicknesses of the layers. Both
// are small at the edges of metal and of sheets, and resolve every gap between conductors, however narrow.
#pragma once

#include <map>

#include "geometry/shapes/plan_mesh.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// Lengths are in the model's unit.
struct LayerSizes {
  std::vector<double> heights;  ///< of the planes between the layers, in ascending order
  /// The plan view's rectangular or polar grid. Without either, Gmsh's size field has been set for triangles.
  std::optional<PlanGridLines> grid;
  std::optional<PolarGridLines> polar_grid;
  bool has_edge_rows = false;    ///< whether the triangles will line the edges of metal in stretched rows
  double thinnest_triangle = 0;  ///< thinner ones are thickened where that is possible
  /// By the height of a conductor's bottom: the cell size that nine tenths of the edges there reach or
  /// exceed.
  std::map<double, double> edge_sizes;
};

/// `largest` is the maximum cell size.
LayerSizes size_layers(const std::vector<Body>& bodies, const PlanView& plan, const CellSizer& sizer,
                       double largest);

}  // namespace barywave
