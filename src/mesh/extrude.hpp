#pragma once

#include <set>

#include "mesh/mesh.hpp"

namespace barywave {

struct Extrusion {
  /// An old cell, or the one that a new cell continues.
  struct Source {
    Cell cell = Cell::none;
    int layer = -1;  ///< counted outwards from 0; -1 for an old cell
  };

  Mesh mesh;
  Table<Cell, Source> sources;
};

/// Builds `layers` of cells, each `step` thick, on outer faces that lie in one plane. Regions run on through
/// them, and so do the surfaces that meet that plane, but for the groups whose numbers are in `ending`.
Extrusion extrude_outwards(const Mesh& mesh, const std::vector<Face>& faces, const Vec3& step, int layers,
                           const std::set<int>& ending);

}  // namespace barywave
