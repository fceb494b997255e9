#include "engine/yee/rows.hpp"

#include <cstring>
#include <string_view>

#include "core/parallel.hpp"
#include "engine/thread_team.hpp"
#include "grid/coefficients.hpp"

namespace barywave {

/// The coefficients of one field on one row, before compression.
template <class Real>
struct UncompressedRow {
  /// The gains, then the decay factors if the row has loss, each in the order in which the kernel reads them.
  std::vector<Real> values;
  std::array<Real, 3> scales{};
};

namespace {

/// How many rows a thread takes at a time while the coefficients are computed.
constexpr int coefficient_rows_per_chunk = 8;

/// Stores one copy of each distinct sequence of values.
template <class T>
class DistinctSequencePool {
 public:
  /// Returns the offset of the sequence in `values`.
  std::uint32_t add(std::span<const T> sequence) {
    std::string bytes(reinterpret_cast<const char*>(sequence.data()), sequence.size_bytes());
    const auto [entry, is_new] = offsets_.try_emplace(std::move(bytes), values.size());
    if (is_new) values.insert(values.end(), sequence.begin(), sequence.end());
    return entry->second;
  }

  std::vector<T> values;

 private:
  std::unordered_map<std::string, std::uint32_t> offsets_;
};

/// Where the list of pool offsets of one field on one row is stored.
struct RowOffsetList {
  std::uint32_t first = 0;
  bool has_decays = false;
};

/// The factor in a component's gain that comes from the cell widths across the row. The gain of an edge is in
/// proportion to its length over its dual area, and that of a face to its dual length over its area.
double scale_across_row(const Grid& grid, const GridItem& item, int row_axis, bool electric) {
  double scale = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if (axis == row_axis) continue;
    const std::vector<double>& lines = grid.lines()[axis];
    const int line = item.node[axis];
    const int last = count_of(lines) - 1;
    const double primary = grid.width(axis, std::min(line, last - 1));
    const double dual = (lines[std::min(line + 1, last)] - lines[std::max(line - 1, 0)]) / 2;
    const double length = electric ? primary : dual;
    const double side_of_area = electric ? dual : primary;
    scale *= axis == item.axis ? length : 1 / side_of_area;
  }
  return scale;
}

template <class Real>
UncompressedRow<Real> uncompressed_row(const Grid& grid, const RowLayout& layout, int row, bool electric,
                                       double dt, int lanes) {
  const int gain_count = 3 * layout.length();
  UncompressedRow<Real> result{std::vector<Real>(2 * gain_count, 1)};
  bool is_lossy = false;
  for (int axis = 0; axis < 3; ++axis) {
    Index3 node = layout.first_node(row);
    const double scale = scale_across_row(grid, layout.item(node, axis), layout.grid_axis(0), electric);
    result.scales[axis] = static_cast<Real>(scale);
    for (; node.x() < layout.length(); ++node.x()) {
      YeeCoefficient coefficient;
      if (layout.has_node(node))
        coefficient = coefficient_with_loadings(grid, layout.item(node, axis), electric, dt);
      // The registers of the three components are interleaved.
      const int index = (node.x() / lanes * 3 + axis) * lanes + node.x() % lanes;
      const double loss = coefficient.loss_rate * dt / 2;
      result.values[index] = static_cast<Real>(dt * coefficient.gain / ((1 + loss) * scale));
      result.values[gain_count + index] = static_cast<Real>((1 - loss) / (1 + loss));
      is_lossy = is_lossy || loss > 0;
    }
  }
  if (!is_lossy) result.values.resize(gain_count);
  return result;
}

}  // namespace

RowLayout::RowLayout(const Grid& grid, int row_axis, int lanes)
    : row_axis_(row_axis),
      nodes_(grid.cells()[grid_axis(0)] + 1, grid.cells()[grid_axis(1)] + 1, grid.cells()[grid_axis(2)] + 1),
      length_((nodes_.x() + lanes - 1) / lanes * lanes) {}

RowLayout RowLayout::block(int rank, int ranks, int halo) const {
  const int first = nz() * rank / ranks;
  const int end = nz() * (rank + 1) / ranks;
  RowLayout part = *this;
  part.first_plane_ = std::max(first - halo, 0);
  part.nodes_.z() = std::min(end + halo, nz()) - part.first_plane_;
  part.first_owned_plane_ = first - part.first_plane_;
  part.end_owned_plane_ = end - part.first_plane_;
  return part;
}

RowPosition RowLayout::position_of(const GridItem& item, Field field) const {
  const int axis = (item.axis + 3 - row_axis_) % 3;
  const int i = item.node[grid_axis(0)];
  const int j = item.node[grid_axis(1)];
  const int k = item.node[grid_axis(2)] - first_plane_;
  const int slot = field == Field::e ? electric_slots[axis] : magnetic_slots[axis];
  return {j + ny() * k, slot * length_ + i};
}

GridItem RowLayout::item(const Index3& node, int axis) const {
  GridItem result{node, grid_axis(axis)};
  for (int k = 0; k < 3; ++k) result.node[grid_axis(k)] = node[k];
  result.node[grid_axis(2)] += first_plane_;
  return result;
}

// The rows are computed one plane at a time, so that the uncompressed coefficients take little memory. Entry
// 2 r of the arrays below is for E on row r, and entry 2 r + 1 is for H.
template <class Real>
RowCoefficientTable<Real>::RowCoefficientTable(const Grid& grid, const RowLayout& layout, double time_step,
                                               int lanes)
    : rows_(layout.rows()) {
  DistinctSequencePool<Real> registers;
  DistinctSequencePool<std::uint32_t> offset_lists;
  std::vector<RowOffsetList> list_of(2 * layout.rows());
  const int entries_per_plane = 2 * layout.ny();
  std::vector<UncompressedRow<Real>> plane(entries_per_plane);
  std::vector<UncompressedRow<Real>> previous_plane(entries_per_plane);
  ThreadTeam team;
  for (int k = 0; k < layout.nz(); ++k) {
    const auto compute_entry = [&](int n) {
      const int row = k * layout.ny() + n / 2;
      const bool is_electric = n % 2 == 0;
      plane[n] = uncompressed_row<Real>(grid, layout, row, is_electric, time_step, lanes);
    };
    team.measure([&] {
      parallel_for(entries_per_plane, compute_entry, coefficient_rows_per_chunk);
      return 1.0;
    });
    for (int n = 0; n < entries_per_plane; ++n) {
      const int entry = k * entries_per_plane + n;
      const std::vector<Real>& values = plane[n].values;
      rows_[entry / 2][entry % 2].scales = plane[n].scales;
      // Most rows repeat the row below them, which saves the search of the pools.
      if (values == previous_plane[n].values) {
        list_of[entry] = list_of[entry - entries_per_plane];
        continue;
      }
      std::vector<std::uint32_t> offsets;
      for (std::size_t first = 0; first < values.size(); first += lanes)
        offsets.push_back(registers.add(std::span<const Real>(values).subspan(first, lanes)));
      list_of[entry].first = offset_lists.add(offsets);
      list_of[entry].has_decays = count_of(values) > 3 * layout.length();
    }
    std::swap(plane, previous_plane);
  }
  pool_ = arena_.copy(registers.values);
  const std::uint32_t* stored_lists = arena_.copy(offset_lists.values).data();
  for (std::size_t entry = 0; entry < list_of.size(); ++entry) {
    RowCoefficients<Real>& row = rows_[entry / 2][entry % 2];
    row.gains = stored_lists + list_of[entry].first;
    if (list_of[entry].has_decays) row.decays = row.gains + 3 * layout.length() / lanes;
  }
}

template class RowCoefficientTable<float>;
template class RowCoefficientTable<double>;

YeeCoefficient coefficient_with_loadings(const Grid& grid, const GridItem& item, bool electric,
                                         double time_step) {
  YeeCoefficient coefficient = electric ? edge_coefficient(grid, item) : face_coefficient(grid, item);
  if (grid.admittances.empty()) return coefficient;
  for (const auto& [admittance, weight] : loadings_of(grid, item, electric))
    coefficient.loss_rate +=
        coefficient.gain * weight * grid.admittances[admittance].step_conductance(time_step);
  return coefficient;
}

double yee_update_gain(const Grid& grid, const GridItem& item, Field field, double time_step) {
  const YeeCoefficient coefficient = coefficient_with_loadings(grid, item, field == Field::e, time_step);
  return time_step * coefficient.gain / (1 + coefficient.loss_rate * time_step / 2);
}

}  // namespace barywave
