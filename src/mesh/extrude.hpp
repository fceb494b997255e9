// Extends a mesh outwards by layers of cells on its flat outer walls, to make room for a PML or another
// absorber.
#pragma once

#include <set>

#include "mesh/mesh.hpp"

namespace barywave {

/// Extrudes the walls of a mesh one after another. The side faces of one wall's layers become part of the
/// adjoining walls, so that extruding those fills the corners. The original cells keep their ids until
/// `finish`.
class Extruder {
 public:
  /// A face on the outside of the mesh, as extruded so far.
  struct Side {
    int facet;  ///< its index in `Elements::facets`
    Cell cell;  ///< the cell inside it
    Vec3 area;  ///< its area times its outward unit normal
    Vec3 centre;
    double depth;  ///< the extent of its cell along the normal
  };

  /// Where a new cell came from: the cell at the wall that was extruded, and the layer.
  struct Source {
    Cell cell;
    int layer;  ///< counted outwards from 0
  };

  explicit Extruder(const Mesh& mesh);

  const Elements& elements() const { return elements_; }
  /// The faces of the surface group with this number that are at present on the outside of the mesh.
  std::vector<Side> outer_sides(int surface_number) const;

  /// Extrudes the coplanar faces `wall` into `layers` layers, each offset by `step` from the last, and
  /// returns the source of each new cell in order. Regions continue through the layers. So do the surface
  /// groups that meet the wall, except those whose numbers are in `ending_surfaces`.
  std::vector<Source> extrude(const std::vector<Side>& wall, const Vec3& step, int layers,
                              const std::set<int>& ending_surfaces);

  /// Builds the extended mesh. `new_cells`, if given, receives the id in that mesh of each cell of
  /// `elements()`.
  Mesh finish(Table<Cell, Cell>* new_cells = nullptr) && {
    return build_mesh(std::move(elements_), new_cells);
  }

 private:
  Elements elements_;
  /// For each facet on the outside of the mesh, the cell inside it; the facet's normal then points outwards.
  /// `none` for the other facets.
  std::vector<Cell> inner_cells_;
};

}  // namespace barywave
