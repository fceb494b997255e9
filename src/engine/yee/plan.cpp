#include "engine/yee/plan.hpp"

#include <set>

#include "core/errors.hpp"
#include "core/mpi.hpp"

namespace barywave {
namespace {

/// The most time steps in one pass over memory.
constexpr int greatest_tile_depth = 24;

// The constants below are rough relative costs. The unit is the update of a register or a row in a deep tile.

/// The poles of a sheet on one register.
constexpr double sheet_register_cost = 0.7;

/// The update of a row without tiles, in a grid that fits the second-level cache and in one that does not.
constexpr double untiled_cached_row_cost = 1.5;
constexpr double untiled_uncached_row_cost = 2.5;

/// The assumed size of that cache, and the size of the six field components of a node in single precision.
constexpr double second_level_cache_bytes = 1e6;
constexpr double yee_field_bytes_per_node = 24;

/// Fetching a row from main memory, which a tile does once in each pass.
constexpr double row_fetch_cost = 3;

/// The update of a row in the look-ahead that finds the loads' currents (see yee_engine.cpp).
constexpr double look_ahead_row_cost = 1.5;

/// The cost of sheets and the PML in one step, in updates of a register. They work on whole registers,
/// however few of the lanes they need.
double sheet_and_pml_cost(const Grid& grid, const RowLayout& layout, int lanes) {
  std::set<RowPosition> registers;
  for (const auto& entry : grid.edge_loadings) {
    const RowPosition position = layout.position_of(grid.item(entry.first), Field::e);
    registers.insert({position.row, position.offset / lanes});
  }
  double cost = sheet_register_cost * count_of(registers);
  for (const PmlRegion& pml : grid.pml_regions) {
    const auto is_normal_to = [&](int axis) { return std::abs(pml.normal[layout.grid_axis(axis)]) > 0.5; };
    if (is_normal_to(0)) {
      // The PML takes a few registers at the end of every row.
      cost += (1.0 + pml.layers / (2.0 * lanes)) * layout.rows();
    } else {
      const int rows_per_layer = is_normal_to(1) ? layout.nz() : layout.ny();
      cost += static_cast<double>(pml.layers) * rows_per_layer * layout.length() / lanes;
    }
  }
  return cost;
}

/// The row of each edge of each load, with repeats.
std::vector<int> yee_rows_of_loads(const Grid& grid, const RowLayout& layout,
                                   const std::vector<Load>& loads) {
  std::vector<int> rows;
  for (const Load& load : loads) {
    for (const StencilTerm& term : load.stencil.terms)
      rows.push_back(layout.position_of(grid.item(term.index), Field::e).row);
  }
  return rows;
}

/// The cost of one time step, in updates of a row. Deep tiles save memory traffic, but their look-ahead costs
/// more, especially where a port lies across many rows.
double row_updates_per_step(const RowLayout& layout, const std::vector<int>& load_distances, int depth) {
  if (depth == 1) {
    const bool fits_cache =
        yee_field_bytes_per_node * layout.rows() * layout.length() < second_level_cache_bytes;
    return (fits_cache ? untiled_cached_row_cost : untiled_uncached_row_cost) * layout.rows();
  }
  double look_ahead = 0;
  for (const int distance : load_distances) {
    if (distance <= depth) look_ahead += (depth + 2 - distance) * (look_ahead_row_cost / depth);
  }
  return (1 + row_fetch_cost / depth) * layout.rows() + look_ahead;
}

}  // namespace

// A breadth-first search from the rows of the loads.
std::vector<int> distances_to_loads(const RowLayout& layout, const std::vector<int>& load_rows, int limit) {
  std::vector<int> distances(layout.rows(), limit);
  std::vector<int> front = load_rows;
  for (const int row : front) distances[row] = 0;
  const Index3 diagonal_step(0, 1, 1);
  const Index3 last_row(0, layout.ny() - 1, layout.nz() - 1);
  for (int distance = 1; distance < limit; ++distance) {
    std::vector<int> next_front;
    for (const int row : front) {
      const Index3 node = layout.first_node(row);
      for_each_grid_index((node - diagonal_step).max(0), (node + diagonal_step).min(last_row),
                          [&](const Index3& near) {
                            const int neighbour = near.y() + layout.ny() * near.z();
                            if (distances[neighbour] <= distance) return;
                            distances[neighbour] = distance;
                            next_front.push_back(neighbour);
                          });
    }
    front = std::move(next_front);
  }
  return distances;
}

TilePlan cheapest_tile_plan(const Grid& grid, const EngineCoupling& coupling, int lanes,
                            const YeeTuning& tuning) {
  const std::vector<int> axes = tuning.row_axis ? std::vector{*tuning.row_axis} : std::vector{0, 1, 2};
  const std::vector<int> depths =
      tuning.depth ? std::vector{*tuning.depth} : std::vector{1, 4, 8, 12, 16, greatest_tile_depth};
  TilePlan best;
  double least_cost = infinity;
  for (const int axis : axes) {
    const RowLayout layout(grid, axis, lanes);
    const std::vector<int> load_rows = yee_rows_of_loads(grid, layout, coupling.loads);
    const std::vector<int> distances = distances_to_loads(layout, load_rows, greatest_tile_depth + 1);
    // A row costs its padded length and one register of overhead, which favours long rows.
    const double row_cost =
        layout.length() + lanes * (1 + sheet_and_pml_cost(grid, layout, lanes) / layout.rows());
    for (const int depth : depths) {
      // A halo is `depth` planes thick. It must fit within the neighbouring rank, and both ranks update it.
      if (rank_count() > 1 && depth > layout.nz() / rank_count()) continue;
      const double halo_factor = 1 + 2.0 * depth * (rank_count() - 1) / layout.nz();
      const double cost = row_updates_per_step(layout, distances, depth) * row_cost * halo_factor;
      if (cost < least_cost) {
        best = {axis, depth};
        least_cost = cost;
      }
    }
  }
  if (least_cost == infinity)
    bad_input("the grid has fewer planes than the {} ranks. Use fewer ranks.", rank_count());
  return best;
}

}  // namespace barywave
