#pragma once

#include "engine/engine.hpp"
#include "engine/yee/rows.hpp"

namespace barywave {

/// The wiring, sorted by row, so that a tile can serve it as it passes.
struct RowWiring {
  /// A current lowers the voltage at `offset` by `weight` times itself. Sources come first, then loads.
  struct Injection {
    int offset;
    int current;
    double weight;
  };

  RowWiring(const Grid& grid, const RowLayout& layout, double time_step, const EngineCoupling& wiring);

  int sources = 0;
  Adjacency<int, Injection> from_sources;
  Adjacency<int, Injection> from_loads;
  std::vector<int> load_rows;
  std::vector<std::vector<std::pair<Slot, double>>> load_stencils;
  Matrix load_coupling;

  /// The offsets in each row that probes read, and the probes as sums over all of those.
  Adjacency<int, int> watched;
  Sparse probes;

  std::vector<std::vector<std::pair<Slot, double>>> samplers;
};

}  // namespace barywave
