// Prepares the outlines of a cut-out for meshing: recovers arcs, turns thin vias into prisms, and removes the
// detail that is much smaller than the cells around it. No conductors are joined or parted.
#pragma once

#include "layout/cut_out/cut_out.hpp"

namespace barywave {

/// A corner of an outline, and the angle by which the edge to the next one turns if that is an arc.
struct OutlineCorner {
  Vec2 point;
  double sweep = 0;
};
using Outline = std::vector<OutlineCorner>;
/// The outer outline of an area, and then those of its holes.
using OutlinedArea = std::vector<Outline>;

/// What the mesher will do, as far as it decides which detail matters. Lengths are in metres.
struct SimplifyRules {
  double wavelength = 0;  ///< the shortest in any material
  double largest_cell = 0;
  double cells_in_gap = 0;
  int cells_in_circle = 0;
  double tolerance = 0;  ///< no edge moves further
  /// The layers and points of lumped terminals. Curves there become polygons, which a sheet can meet exactly.
  std::vector<std::pair<int, Vec2>> terminals{};
};

struct SimplifiedCutOut {
  CutOut cut;  ///< with the same islands in the same order
  std::vector<OutlinedArea> board;
  std::vector<std::vector<OutlinedArea>> islands;  ///< of each layer
  /// For each layer, the cell size that nine tenths of its edges reach or exceed.
  std::vector<double> edge_sizes;
  double largest_move = 0;
};

SimplifiedCutOut simplify_cut_out(const CutOut& cut, const SimplifyRules& rules);

/// The circumradius of the regular polygon that has the capacitance and the inductance of a round wire of
/// radius 1. See Polya and Szego, "Isoperimetric Inequalities in Mathematical Physics" (1951).
double equivalent_circumradius(int sides);

}  // namespace barywave
