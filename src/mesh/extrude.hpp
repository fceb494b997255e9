#pragma once

#include <set>

#include "mesh/mesh.hpp"

namespace barywave {

/// Builds layers of cells on a mesh's flat outer walls, one wall after the other. The sides of one wall's
/// layers join the next wall, which fills the corners. The mesh's cells keep their numbers until `finish`.
class Extruder {
 public:
  /// An outer face, as it is now.
  struct Side {
    int facet;
    Cell cell;
    Vec3 area;  ///< outwards
    Vec3 centre;
    double depth;  ///< of its cell
  };

  /// The cell that a new one continues.
  struct Source {
    Cell cell;
    int layer;  ///< counted outwards from 0
  };

  explicit Extruder(const Mesh& mesh);

  const Elements& elements() const { return elements_; }
  std::vector<Side> outer_sides(int surface_number) const;

  /// Adds `layers` of cells, each `step` thick, on sides that lie in one plane, and returns a source for
  /// each. Regions run on through them, and so do the surfaces that meet that plane, but for the groups whose
  /// numbers are in `ending`.
  std::vector<Source> extrude(const std::vector<Side>& wall, const Vec3& step, int layers,
                              const std::set<int>& ending);

  /// `new_cells` receives the cell that each one became.
  Mesh finish(Table<Cell, Cell>* new_cells = nullptr) && {
    return build_mesh(std::move(elements_), new_cells);
  }

 private:
  Elements elements_;
  std::vector<Cell>
      cells_;  ///< inside each facet that is an outer one, whose loop then runs outwards; else none
};

}  // namespace barywave
