// Chooses how the Yee engine traverses the grid, from a rough model of the cost of a time step.
#pragma once

#include "engine/yee/rows.hpp"
#include "engine/yee/yee_engine.hpp"

namespace barywave {

struct TilePlan {
  int row_axis = 0;  ///< the axis of the grid along which the rows run
  int depth = 1;     ///< the number of time steps in one pass over memory; 1 means no tiles
};

/// The cheapest plan among those that `tuning` allows. It is the same on every MPI rank.
TilePlan cheapest_tile_plan(const Grid& grid, const EngineCoupling& coupling, int lanes,
                            const YeeTuning& tuning);

/// For each row, the distance in rows to the nearest of `load_rows`, or `limit` if that is less. A diagonal
/// neighbour is at a distance of 1.
std::vector<int> distances_to_loads(const RowLayout& layout, const std::vector<int>& load_rows, int limit);

}  // namespace barywave
