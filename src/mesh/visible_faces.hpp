#pragma once

#include "mesh/elements.hpp"

namespace barywave {

/// The faces that can be seen of some elements: the outer ones, those between regions, and the facets. It
/// needs no edges, and so is much quicker than `build_mesh`.
struct VisibleFaces {
  struct Side {
    Cell cell;
    Cell other;  ///< none on the outside
    int facet;   ///< -1 where it is none
  };

  Adjacency<int, Node> loops;
  std::vector<Side> sides;
};

VisibleFaces visible_faces_of(const Elements& elements);

/// For each cell, the place of its first group among the regions; -1 for none.
Table<Cell, int> regions_of(const Elements& elements);

}  // namespace barywave
