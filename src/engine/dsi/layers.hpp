// Detects extruded meshes, such as those of circuit boards: a 2-D mesh repeated in parallel layers. The DSI
// kernel vectorises such a mesh along the direction of extrusion, and then needs no gathers.
#pragma once

#include <optional>

#include "hodge/domain.hpp"

namespace barywave {

/// The structure of an extruded mesh, in which any cells may be missing. A column is everything above one
/// node, edge or cell of the 2-D mesh, and a level is one of the planes between the layers. Each node, edge
/// and cell has the index `column * stride + level`, called its place, where `level` is the lowest that it
/// touches. The levels need not start at 0: they are shifted so that a PML fills as few registers as
/// possible.
struct Layers {
  int stride = 0;          ///< the number of levels, rounded up to whole registers
  Table<Node, int> nodes;  ///< the place of each node
  Table<Cell, int> cells;  ///< the place of each cell
  /// The place of each edge. The sign is positive if it runs upwards, or from the lower-numbered column to
  /// the higher. The two sides of a metal sheet share one place.
  std::vector<Signed<int>> edges;
  double filling = 0;  ///< the fraction of the places for cells that hold one
};

/// Finds the layers along the axis that gives the highest filling, for registers of `lanes` values. Returns
/// nothing unless all cells are right prisms between common planes, or if the fields on the two sides of an
/// inner wall can differ.
std::optional<Layers> find_layers(const Domain& domain, int lanes);

}  // namespace barywave
