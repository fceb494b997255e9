// Extracts the faces of a mesh that a picture of the model shows. This needs no edges, and so is much faster
// than `build_mesh`.
#pragma once

#include "mesh/elements.hpp"

namespace barywave {

/// The faces that are on the outside of the mesh, lie between two regions, or are marked by a facet.
struct VisibleFaces {
  /// What adjoins one face.
  struct Side {
    Cell cell;   ///< the cell out of which the face's normal points
    Cell other;  ///< the cell on its other side; `none` on the outside of the mesh
    int facet;   ///< its index in `Elements::facets`, or -1 if no facet marks it
  };

  Adjacency<int, Node> loops;  ///< the nodes of each face
  std::vector<Side> sides;     ///< one for each face
};

VisibleFaces visible_faces_of(const Elements& elements);

/// For each cell, the index in `Elements::regions` of the first region that contains it, or -1 if none does.
Table<Cell, int> regions_of(const Elements& elements);

}  // namespace barywave
