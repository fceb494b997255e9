#pragma once

#include "engine/yee/rows.hpp"

namespace barywave {

/// The sheets and dispersive media of a grid, sorted by row. They are local to their row, so tiles serve them
/// too.
template <class Real>
class RowPoles {
 public:
  RowPoles(const Grid& grid, const RowLayout& layout, double time_step, int lanes);

  bool empty() const { return electric.values().empty() && magnetic.values().empty(); }

  Adjacency<int, PoleRun<Real>> electric;  ///< these draw after their row's update
  Adjacency<int, PoleRun<Real>> magnetic;  ///< and these before it, since E needs the new H at once
  std::vector<int> state_sizes;

 private:
  Arena arena_;
  std::vector<Poles<Real>> poles_;
};

}  // namespace barywave
