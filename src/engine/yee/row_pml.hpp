// The perfectly matched layers (PML) of a grid, as lists of work for each row of the Yee engine. In the PML,
// each difference along a stretched axis passes through a recursive filter (see core/pml_region.hpp).
#pragma once

#include "engine/yee/rows.hpp"

namespace barywave {

template <class Real>
class RowPml {
 public:
  /// `earlier_state_sizes` is the number of states that each row has already. Those of the PML follow them.
  RowPml(const Grid& grid, const RowLayout& layout, double time_step, int lanes,
         std::vector<int> earlier_state_sizes);

  Adjacency<int, PmlRun<Real>> electric;  ///< by row, for the update of E
  Adjacency<int, PmlRun<Real>> magnetic;  ///< by row, for the update of H
  std::vector<int> state_sizes;           ///< the number of states of each row, including the earlier ones

 private:
  Arena arena_;  ///< owns the filter coefficients that the runs point to
};

}  // namespace barywave
