#include "engine/yee/row_pml.hpp"

namespace barywave {
namespace {

/// Differences of H stand on the grid's lines, and those of E between them.
StretchFilter filter_at(const Grid& grid, int axis, int line, bool electric, double dt) {
  const std::vector<double>& lines = grid.lines()[axis];
  if (line + (electric ? 0 : 1) >= count_of(lines)) return {};
  const Vec3 point = (electric ? lines[line] : (lines[line] + lines[line + 1]) / 2) * Vec3::Unit(axis);
  for (const PmlRegion& slab : grid.pml_regions) {
    if (std::abs(slab.normal[axis]) < 0.5) continue;
    if (const StretchFilter filter = slab.filter(slab.depth(point), dt); filter.feed != 0) return filter;
  }
  return {};
}

/// The runs that every row has for its own axis; and the filters of each line across the rows, null where
/// there is none.
template <class Real>
struct FieldFilters {
  std::vector<StretchRun<Real>> along;
  std::array<std::vector<const Real*>, 3> across;

  FieldFilters(const Grid& grid, const RowLayout& layout, bool electric, double dt, int lanes, Arena& arena) {
    const auto numbers = [&](int axis, int line) {
      const StretchFilter f = filter_at(grid, layout.grid_axis(axis), line, electric, dt);
      return std::vector{static_cast<Real>(f.now), static_cast<Real>(f.keep), static_cast<Real>(f.feed)};
    };
    const std::span<Real> registers = arena.allocate<Real>(3 * layout.length());
    for (int i = 0; i < layout.length(); ++i) {
      const std::vector<Real> own = numbers(0, i);
      const int first = i / lanes * lanes;
      for (int k = 0; k < 3; ++k) registers[3 * first + k * lanes + i % lanes] = own[k];
      if (own[2] == 0) continue;
      if (along.empty() || along.back().end < first)
        along.push_back({0, first, first, 0, &registers[3 * first]});
      along.back().end = first + lanes;
    }
    for (int axis = 1; axis < 3; ++axis) {
      for (int line = 0; line <= grid.cells()[layout.grid_axis(axis)]; ++line)
        across[axis].push_back(numbers(axis, line)[2] == 0 ? nullptr
                                                           : arena.copy(numbers(axis, line)).data());
    }
  }
};

}  // namespace

template <class Real>
RowStretches<Real>::RowStretches(const Grid& grid, const RowLayout& layout, double time_step, int lanes,
                                 std::vector<int> taken)
    : state_sizes(std::move(taken)) {
  for (const bool is_electric : {true, false}) {
    const FieldFilters<Real> filters(grid, layout, is_electric, time_step, lanes, arena_);
    for (int row = 0; row < layout.rows(); ++row) {
      const Index3 node = layout.item({0, row % layout.ny(), row / layout.ny()}, 0).node;
      std::vector<StretchRun<Real>> runs = filters.along;
      for (int axis = 1; axis < 3; ++axis) {
        if (const Real* own = filters.across[axis][node[layout.grid_axis(axis)]])
          runs.push_back({axis, 0, layout.length(), 0, own});
      }
      for (StretchRun<Real>& run : runs)
        run.state = std::exchange(state_sizes[row], state_sizes[row] + 2 * (run.end - run.first));
      (is_electric ? electric : magnetic).add(runs);
    }
  }
}

template class RowStretches<float>;
template class RowStretches<double>;

}  // namespace barywave
