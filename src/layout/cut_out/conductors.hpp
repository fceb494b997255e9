// Finds which islands of metal are joined into one conductor.
#pragma once

#include <set>

#include "layout/cut_out/cut_out.hpp"

namespace barywave {

/// The index of a layer of a cut-out, and that of an island in it.
using IslandId = std::pair<int, int>;

struct Conductors {
  std::set<std::pair<IslandId, IslandId>> contacts;  ///< the islands that touch, in both orders
  std::vector<std::vector<int>> by_island;           ///< for each layer, a number for each island's conductor
  int ground = -1;  ///< the conductor of the largest island, if that covers half of the board

  int of(const IslandId& island) const { return by_island[island.first][island.second]; }
  std::vector<IslandId> touching(const IslandId& island) const;
};

Conductors find_conductors(const CutOut& cut);

}  // namespace barywave
