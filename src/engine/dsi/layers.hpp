#pragma once

#include <optional>

#include "hodge/domain.hpp"

namespace barywave {

/// A mesh that is a 2-D mesh times layers, of which any cells may be missing. All that stands over one node,
/// edge or cell of the 2-D mesh is a column, and has the place `column * stride + level`.
struct Layers {
  int stride = 0;  ///< the number of levels, rounded up to whole registers
  Table<Node, int> nodes;
  Table<Cell, int> cells;
  /// Edges run upwards, or from the lower column to the higher. Both sides of a metal sheet have one place.
  std::vector<Signed<int>> edges;
  double filling = 0;  ///< the share of the cells' places that are taken
};

/// Along the axis that fills the places best. Nothing where the cells are not all right prisms between common
/// planes, or where fields differ between the sides of an inner wall.
std::optional<Layers> find_layers(const Domain& domain, int lanes);

}  // namespace barywave
