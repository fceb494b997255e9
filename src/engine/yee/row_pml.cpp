#include "engine/yee/row_pml.hpp"

namespace barywave {
namespace {

/// The filter for the differences along an axis of the grid, which is zero outside the PML. The update of E
/// takes differences of H, centred on a line. The update of H takes those of E, centred between it and the
/// next.
StretchFilter grid_pml_filter(const Grid& grid, int axis, int line, bool electric, double dt) {
  const std::vector<double>& lines = grid.lines()[axis];
  const int last_line_used = electric ? line : line + 1;
  if (last_line_used >= count_of(lines)) return {};
  const double coordinate = electric ? lines[line] : (lines[line] + lines[line + 1]) / 2;
  const Vec3 point = coordinate * Vec3::Unit(axis);
  for (const PmlRegion& pml : grid.pml_regions) {
    const bool is_normal_to_axis = std::abs(pml.normal[axis]) >= 0.5;
    if (!is_normal_to_axis) continue;
    const StretchFilter filter = pml.filter(pml.depth(point), dt);
    if (filter.feed != 0) return filter;
  }
  return {};
}

/// The filters for the update of one field, in the kernel's coordinates.
template <class Real>
struct RowPmlFilters {
  /// The runs that are stretched along x. They are the same in every row.
  std::vector<PmlRun<Real>> runs_along_row;
  /// For the axes y and z (entry 0 is unused), the filter on each line, or null outside the PML.
  std::array<std::vector<const Real*>, 3> across_rows;

  RowPmlFilters(const Grid& grid, const RowLayout& layout, bool electric, double dt, int lanes,
                Arena& arena) {
    const auto coefficients_at = [&](int axis, int line) {
      const StretchFilter f = grid_pml_filter(grid, layout.grid_axis(axis), line, electric, dt);
      return std::vector{static_cast<Real>(f.now), static_cast<Real>(f.keep), static_cast<Real>(f.feed)};
    };
    const auto is_in_pml = [](const std::vector<Real>& coefficients) { return coefficients[2] != 0; };

    const std::span<Real> registers = arena.allocate<Real>(3 * layout.length());
    for (int i = 0; i < layout.length(); ++i) {
      const std::vector<Real> coefficients = coefficients_at(0, i);
      const int first = i / lanes * lanes;  // the first node of this node's register
      for (int k = 0; k < 3; ++k) registers[3 * first + k * lanes + i % lanes] = coefficients[k];
      if (!is_in_pml(coefficients)) continue;
      const bool starts_new_run = runs_along_row.empty() || runs_along_row.back().end < first;
      if (starts_new_run) runs_along_row.push_back({0, first, first, 0, &registers[3 * first]});
      runs_along_row.back().end = first + lanes;
    }
    for (int axis = 1; axis < 3; ++axis) {
      for (int line = 0; line <= grid.cells()[layout.grid_axis(axis)]; ++line) {
        const std::vector<Real> coefficients = coefficients_at(axis, line);
        across_rows[axis].push_back(is_in_pml(coefficients) ? arena.copy(coefficients).data() : nullptr);
      }
    }
  }
};

}  // namespace

template <class Real>
RowPml<Real>::RowPml(const Grid& grid, const RowLayout& layout, double time_step, int lanes,
                     std::vector<int> earlier_state_sizes)
    : state_sizes(std::move(earlier_state_sizes)) {
  for (const bool is_electric : {true, false}) {
    const RowPmlFilters<Real> filters(grid, layout, is_electric, time_step, lanes, arena_);
    Adjacency<int, PmlRun<Real>>& runs_by_row = is_electric ? electric : magnetic;
    for (int row = 0; row < layout.rows(); ++row) {
      const Index3 grid_node = layout.item(layout.first_node(row), 0).node;
      std::vector<PmlRun<Real>> runs = filters.runs_along_row;
      for (int axis = 1; axis < 3; ++axis) {
        const Real* filter = filters.across_rows[axis][grid_node[layout.grid_axis(axis)]];
        if (filter != nullptr) runs.push_back({axis, 0, layout.length(), 0, filter});
      }
      for (PmlRun<Real>& run : runs) {
        run.state = state_sizes[row];
        state_sizes[row] += 2 * (run.end - run.first);  // Two components are differenced along each axis.
      }
      runs_by_row.add(runs);
    }
  }
}

template class RowPml<float>;
template class RowPml<double>;

}  // namespace barywave
