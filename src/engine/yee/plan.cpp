#include "engine/yee/plan.hpp"

#include <set>

#include "core/errors.hpp"
#include "core/mpi.hpp"

namespace barywave {
namespace {

constexpr int deepest = 24;

/// Sheets and the PML work on whole registers, however few of their lanes they need. In updates of a
/// register.
double extra_work(const Grid& grid, const RowLayout& layout, int lanes) {
  std::set<Slot> registers;
  for (const auto& entry : grid.edge_loadings) {
    const Slot slot = layout.slot(grid.item(entry.first), Field::e);
    registers.insert({slot.row, slot.offset / lanes});
  }
  double work = 0.7 * count_of(registers);
  for (const PmlRegion& slab : grid.pml_regions) {
    const bool along_rows = std::abs(slab.normal[layout.grid_axis(0)]) > 0.5;
    const int across = std::abs(slab.normal[layout.grid_axis(1)]) > 0.5 ? layout.nz() : layout.ny();
    work += along_rows ? (1.0 + slab.layers / (2.0 * lanes)) * layout.rows()
                       : 1.0 * slab.layers * across * layout.length() / lanes;
  }
  return work;
}

}  // namespace

std::vector<int> distances_to_loads(const RowLayout& layout, const std::vector<int>& load_rows, int limit) {
  std::vector<int> distances(layout.rows(), limit), front = load_rows;
  for (const int row : front) distances[row] = 0;
  for (int distance = 1; distance < limit; ++distance) {
    for (const int row : std::exchange(front, {})) {
      const Index3 at(0, row % layout.ny(), row / layout.ny());
      for_each_place((at - Index3(0, 1, 1)).max(0),
                     (at + Index3(0, 1, 1)).min(Index3(0, layout.ny() - 1, layout.nz() - 1)),
                     [&](const Index3& near) {
                       const int other = near.y() + layout.ny() * near.z();
                       if (distances[other] > distance) distances[front.emplace_back(other)] = distance;
                     });
    }
  }
  return distances;
}

// Long rows waste few lanes. Deep tiles spare the memory, but cost more to look ahead for, the more so the
// more rows a port lies across; and ranks step their halos twice. Costs are rough, in updates of a deep tile.
TilePlan best_plan(const Grid& grid, const EngineCoupling& wiring, int lanes, const YeeTuning& tuning) {
  TilePlan best;
  double least = infinity;
  for (const int axis : tuning.row_axis ? std::vector{*tuning.row_axis} : std::vector{0, 1, 2}) {
    const RowLayout layout(grid, axis, lanes);
    std::vector<int> rows;
    for (const Load& load : wiring.loads) {
      for (const StencilTerm& term : load.stencil.terms)
        rows.push_back(layout.slot(grid.item(term.index), Field::e).row);
    }
    const std::vector<int> distances = distances_to_loads(layout, rows, deepest + 1);
    const double row_work = layout.length() + lanes * (1 + extra_work(grid, layout, lanes) / layout.rows());
    // A grid that fits the second-level cache needs no tiles.
    const double untiled = 24.0 * layout.rows() * layout.length() < 1e6 ? 1.5 : 2.5;
    for (const int depth :
         tuning.depth ? std::vector{*tuning.depth} : std::vector{1, 4, 8, 12, 16, deepest}) {
      if (rank_count() > 1 && depth > layout.nz() / rank_count()) continue;
      double ahead = 0;
      for (const int distance : distances)
        ahead += std::max(depth + 2 - distance, 0) * (distance <= depth ? 1.5 / depth : 0);
      const double updates = depth == 1 ? untiled * layout.rows() : (1 + 3.0 / depth) * layout.rows() + ahead;
      const double halos = 1 + 2.0 * depth * (rank_count() - 1) / layout.nz();
      if (const double cost = updates * row_work * halos; cost < least)
        std::tie(best, least) = std::pair(TilePlan{axis, depth}, cost);
    }
  }
  if (least == infinity)
    bad_input("the grid has fewer planes than the {} ranks. Use fewer ranks.", rank_count());
  return best;
}

}  // namespace barywave
