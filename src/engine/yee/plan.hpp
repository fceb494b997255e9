#pragma once

#include "engine/yee/rows.hpp"
#include "engine/yee/yee_engine.hpp"

namespace barywave {

struct TilePlan {
  int row_axis = 0;
  int depth = 1;
};

/// The same on every rank.
TilePlan best_plan(const Grid& grid, const EngineCoupling& wiring, int lanes, const YeeTuning& tuning);

/// For each row, how many rows away the nearest load is, diagonals counting as one; at most `limit`.
std::vector<int> distances_to_loads(const RowLayout& layout, const std::vector<int>& load_rows, int limit);

}  // namespace barywave
