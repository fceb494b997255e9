#include "engine/yee/rows.hpp"

#include <cstring>
#include <string_view>

#include "core/parallel.hpp"
#include "grid/coefficients.hpp"

namespace barywave {

/// One field's gains, then its keeps if it has loss, in the order in which the kernel reads them.
template <class Real>
struct PlainRow {
  std::vector<Real> values;
  std::array<Real, 3> scales{};
};

namespace {

/// Keeps one copy of each distinct run of values, and knows it by its offset.
template <class T>
class Distinct {
 public:
  std::uint32_t add(std::span<const T> run) {
    const auto [entry, is_new] = offsets_.try_emplace(
        std::string(reinterpret_cast<const char*>(run.data()), run.size_bytes()), values.size());
    if (is_new) values.insert(values.end(), run.begin(), run.end());
    return entry->second;
  }

  std::vector<T> values;

 private:
  std::unordered_map<std::string, std::uint32_t> offsets_;
};

/// The part of a component's gain that comes from the widths across the row.
double scale_across(const Grid& grid, const GridItem& item, int row_axis, bool electric) {
  double scale = 1;
  for (int axis = 0; axis < 3; ++axis) {
    if (axis == row_axis) continue;
    const std::vector<double>& lines = grid.lines()[axis];
    const int at = item.node[axis], last = count_of(lines) - 1;
    const double primary = grid.width(axis, std::min(at, last - 1)),
                 dual = (lines[std::min(at + 1, last)] - lines[std::max(at - 1, 0)]) / 2;
    scale *= axis == item.axis ? (electric ? primary : dual) : 1 / (electric ? dual : primary);
  }
  return scale;
}

template <class Real>
PlainRow<Real> plain_row(const Grid& grid, const RowLayout& layout, int row, bool electric, double dt,
                         int lanes) {
  const int size = 3 * layout.length();
  PlainRow<Real> plain{std::vector<Real>(2 * size, 1)};
  bool lossy = false;
  for (int axis = 0; axis < 3; ++axis) {
    Index3 at(0, row % layout.ny(), row / layout.ny());
    const double scale = scale_across(grid, layout.item(at, axis), layout.grid_axis(0), electric);
    plain.scales[axis] = static_cast<Real>(scale);
    for (; at.x() < layout.length(); ++at.x()) {
      const Coefficient c =
          !layout.holds(at) ? Coefficient() : loaded_coefficient(grid, layout.item(at, axis), electric, dt);
      const int place = (at.x() / lanes * 3 + axis) * lanes + at.x() % lanes;
      const double loss = c.rate * dt / 2;
      plain.values[place] = static_cast<Real>(dt * c.gain / ((1 + loss) * scale));
      plain.values[size + place] = static_cast<Real>((1 - loss) / (1 + loss));
      lossy = lossy || loss > 0;
    }
  }
  if (!lossy) plain.values.resize(size);
  return plain;
}

}  // namespace

RowLayout::RowLayout(const Grid& grid, int row_axis, int lanes)
    : row_axis_(row_axis),
      nodes_(grid.cells()[grid_axis(0)] + 1, grid.cells()[grid_axis(1)] + 1, grid.cells()[grid_axis(2)] + 1),
      length_((nodes_.x() + lanes - 1) / lanes * lanes) {}

RowLayout RowLayout::block(int rank, int ranks, int halo) const {
  const int first = nz() * rank / ranks, end = nz() * (rank + 1) / ranks;
  RowLayout part = *this;
  part.first_plane_ = std::max(first - halo, 0);
  part.nodes_.z() = std::min(end + halo, nz()) - part.first_plane_;
  part.first_own_ = first - part.first_plane_;
  part.end_own_ = end - part.first_plane_;
  return part;
}

Slot RowLayout::slot(const GridItem& item, Field field) const {
  const int axis = (item.axis + 3 - row_axis_) % 3;
  return {item.node[grid_axis(1)] + ny() * (item.node[grid_axis(2)] - first_plane_),
          (field == Field::e ? electric_slots : magnetic_slots)[axis] * length_ + item.node[grid_axis(0)]};
}

GridItem RowLayout::item(const Index3& at, int axis) const {
  GridItem result{at, grid_axis(axis)};
  for (int k = 0; k < 3; ++k) result.node[grid_axis(k)] = at[k];
  result.node[grid_axis(2)] += first_plane_;
  return result;
}

template <class Real>
RowTable<Real>::RowTable(const Grid& grid, const RowLayout& layout, double time_step, int lanes)
    : rows_(layout.rows()) {
  Distinct<Real> registers;
  Distinct<std::uint32_t> lists;
  std::vector<std::pair<std::uint32_t, bool>> list_of(2 * layout.rows());
  std::vector<PlainRow<Real>> plane(2 * layout.ny()), earlier = plane;
  for (int k = 0; k < layout.nz(); ++k) {
    parallel_for(
        count_of(plane),
        [&](int n) {
          plane[n] = plain_row<Real>(grid, layout, k * layout.ny() + n / 2, n % 2 == 0, time_step, lanes);
        },
        8);
    for (int n = 0, at = k * count_of(plane); n < count_of(plane); ++n, ++at) {
      rows_[at / 2][n % 2].scales = plane[n].scales;
      if (plane[n].values == earlier[n].values) {
        list_of[at] = list_of[at - plane.size()];
        continue;
      }
      std::vector<std::uint32_t> list;
      for (std::size_t first = 0; first < plane[n].values.size(); first += lanes)
        list.push_back(registers.add(std::span<const Real>(plane[n].values).subspan(first, lanes)));
      list_of[at] = {lists.add(list), count_of(plane[n].values) > 3 * layout.length()};
    }
    std::swap(plane, earlier);
  }
  pool_ = arena_.copy(registers.values);
  const std::uint32_t* kept = arena_.copy(lists.values).data();
  for (std::size_t at = 0; at < list_of.size(); ++at) {
    RowCoefficients<Real>& row = rows_[at / 2][at % 2];
    row.gains = kept + list_of[at].first;
    if (list_of[at].second) row.keeps = row.gains + 3 * layout.length() / lanes;
  }
}

template class RowTable<float>;
template class RowTable<double>;

Coefficient loaded_coefficient(const Grid& grid, const GridItem& item, bool electric, double time_step) {
  Coefficient c = electric ? edge_coefficient(grid, item) : face_coefficient(grid, item);
  if (grid.admittances.empty()) return c;
  for (const auto& [admittance, weight] : loadings_of(grid, item, electric))
    c.rate += c.gain * weight * grid.admittances[admittance].step_conductance(time_step);
  return c;
}

double stepped_gain(const Grid& grid, const GridItem& item, Field field, double time_step) {
  const Coefficient c = loaded_coefficient(grid, item, field == Field::e, time_step);
  return time_step * c.gain / (1 + c.rate * time_step / 2);
}

}  // namespace barywave
