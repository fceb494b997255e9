// The sources, loads, probes and field samplers of a run, translated to positions in the Yee engine's rows.
// They are sorted by row, so that a tile can apply them to each row as it passes.
#pragma once

#include "engine/engine.hpp"
#include "engine/yee/rows.hpp"

namespace barywave {

struct RowCoupling {
  /// In one time step, a current I lowers the voltage of an edge by `weight` times I.
  struct Injection {
    int offset;     ///< of the edge in its row
    int current;    ///< the index of the current: the sources come first, then the loads
    double weight;  ///< in ohms
  };

  /// A stored value, and the factor by which it is multiplied when it is read.
  struct Reading {
    RowPosition position;
    double weight;
  };

  RowCoupling(const Grid& grid, const RowLayout& layout, double time_step, const EngineCoupling& coupling);

  int source_count = 0;
  Adjacency<int, Injection> source_injections;      ///< by row
  Adjacency<int, Injection> load_injections;        ///< by row
  std::vector<int> load_rows;                       ///< the rows that have an edge of a load
  std::vector<std::vector<Reading>> load_voltages;  ///< for each load, the terms whose sum is its voltage
  /// Entry (i, j) is the voltage by which load i falls when load j draws one ampere for one step.
  Matrix load_coupling;

  Adjacency<int, int> probed_offsets;  ///< for each row, the offsets of the values that any probe reads
  Sparse probes;  ///< one row for each probe, and one column for each entry of `probed_offsets`

  std::vector<std::vector<Reading>> samplers;  ///< for each field sampler, one reading for each of its values

 private:
  void add_loads(const Grid& grid, const RowLayout& layout, double time_step, const std::vector<Load>& loads);
  void add_probes(const Grid& grid, const RowLayout& layout, const std::vector<Stencil>& stencils);
};

}  // namespace barywave
