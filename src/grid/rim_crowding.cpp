#include "grid/rim_crowding.hpp"

#include "hodge/domain.hpp"
#include "hodge/rim_cells.hpp"

namespace barywave {
namespace {

/// The height of the metal in the cells from `cell` on, in steps of `direction` along the sheet's normal.
double metal_height_in_grid(const Grid& grid, const LossyRimEdge& rim, Index3 cell, int direction) {
  const int normal = rim.face.axis;
  double height = 0;
  double fraction = 1;
  for (; fraction > full_metal_fraction && grid.medium_of(cell) != 0; cell[normal] += direction) {
    fraction = metal_fraction(grid.medium(cell).nu[rim.edge.axis]);
    height += fraction * grid.width(normal, cell[normal]);
  }
  return height;
}

RimCells cells_around_rim(const Grid& grid, const LossyRimEdge& rim) {
  const int along = rim.edge.axis;
  const int normal = rim.face.axis;
  const int across = 3 - along - normal;
  const GridItem beyond = face_beyond(rim.face, rim.edge);
  double factor_sum = 0;
  int cell_count = 0;
  for (const GridItem& base : {rim.face, beyond}) {
    for (const Index3& cell : cells_beside(base)) {
      if (grid.medium_of(cell) == 0) continue;
      // The correction leaves the reluctivity along the rim as it was.
      const Vec3& nu = grid.medium(cell).nu;
      factor_sum += (nu[across] + nu[normal]) / (2 * nu[along]);
      ++cell_count;
    }
  }
  const int level = rim.face.node[normal];
  return {grid.width(across, rim.face.node[across]),
          grid.width(across, beyond.node[across]),
          {grid.width(normal, std::max(level - 1, 0)),
           grid.width(normal, std::min(level, grid.cells()[normal] - 1))},
          factor_sum / cell_count,
          {metal_height_in_grid(grid, rim, rim.face.node - unit_step(normal), -1),
           metal_height_in_grid(grid, rim, rim.face.node, 1)}};
}

}  // namespace

void add_crowding(const GridItem& edge, const Sheet& sheet, double weight, double factor, Grid& grid) {
  const double removed_weight = weight * (1 - 1 / factor);
  grid.add_edge_loading(edge, {sheet.admittance, -removed_weight});
  grid.add_edge_loading(edge, {sheet.uniform_admittance, removed_weight});
}

void apply_rim_crowding(Grid& grid) {
  RimCrowding crowding;
  for (const LossyRimEdge& rim : grid.lossy_rim_edges) {
    const double factor = crowding.factor(*rim.sheet, cells_around_rim(grid, rim));
    add_crowding(rim.edge, *rim.sheet, rim.weight, factor, grid);
  }
  grid.lossy_rim_edges.clear();
}

}  // namespace barywave
