#pragma once

#include "engine/yee/rows.hpp"

namespace barywave {

/// A grid's PML, sorted by row.
template <class Real>
class RowStretches {
 public:
  /// Its states follow those that `taken` counts.
  RowStretches(const Grid& grid, const RowLayout& layout, double time_step, int lanes,
               std::vector<int> taken);

  Adjacency<int, StretchRun<Real>> electric;
  Adjacency<int, StretchRun<Real>> magnetic;
  std::vector<int> state_sizes;  ///< of each row, with those taken

 private:
  Arena arena_;
};

}  // namespace barywave
