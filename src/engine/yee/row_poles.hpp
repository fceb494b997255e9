// The lossy sheets and dispersive media of a grid, as lists of work for each row of the Yee engine. Each is
// an admittance whose poles (RLC branches) are stepped beside the field (see engine/poles.hpp). A pole acts
// on a single edge or face, so it can be stepped within a tile.
#pragma once

#include "engine/yee/rows.hpp"

namespace barywave {

template <class Real>
class RowPoles {
 public:
  RowPoles(const Grid& grid, const RowLayout& layout, double time_step, int lanes);

  bool empty() const { return electric.values().empty() && magnetic.values().empty(); }

  /// By row. Their currents are applied after the update of E.
  Adjacency<int, PoleRun<Real>> electric;
  /// By row. They are applied before the update of H, because that of E follows it in the same pass.
  Adjacency<int, PoleRun<Real>> magnetic;
  std::vector<int> state_sizes;  ///< the number of states of each row

 private:
  Arena arena_;                     ///< owns the weights that the runs point to
  std::vector<Poles<Real>> poles_;  ///< for each admittance of the grid
};

}  // namespace barywave
