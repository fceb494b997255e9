// What a layout knows about the curves of its plan view, beyond their shape: which conductor each bounds,
// what lies above and below it, and whether a via shorts the gaps beside it. Lengths are in the model's unit.
#pragma once

#include "geometry/shapes/bodies.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

struct LayoutEdge {
  int conductor = -1;  ///< -1 unless all the metal along the curve belongs to one conductor of a layout
  std::set<int> layers{};
  bool is_via = false;
  bool is_at_ground_via = false;  ///< it is ground, and lies wholly at the pad of a ground via
  bool is_stitched = false;       ///< it is ground, and all of it is electrically close to a ground via
};

/// `conductors` are the indices of the bodies whose edge the curve is.
LayoutEdge layout_edge_of(const SizingCurve& curve, const std::vector<Body>& bodies,
                          const std::vector<int>& conductors, const CellSizer& sizer);

/// The least `MetalGaps::vertical_gap` along a curve of an island.
double vertical_gap_along(const SizingCurve& curve, const IslandId& island, const CellSizer& sizer);

/// How many times its width the gap between two curves counts. It is infinite where there is no gap.
double weight_of_gap(const LayoutEdge& one, const LayoutEdge& other);

/// The `SizingCurve::size_beside` of a straight curve of a layout.
double size_beside_short_edge(const LayoutEdge& edge);

/// Gmsh halves an edge that is a little longer than the cell size, and puts a node into every small square.
/// Both would shorten the time step, so this forbids them. `curves` are all those of the model, in Gmsh's
/// order.
void keep_short_edges_whole(const std::vector<SizingCurve>& curves, const SizeField& sizes);

}  // namespace barywave
