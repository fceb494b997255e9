#include "engine/yee/row_sheets.hpp"

namespace barywave {
namespace {

/// The states of each row must fill whole SIMD registers. This many values fill the widest.
constexpr int row_state_alignment = 16;

int aligned_state_count(int count) {
  return (count + row_state_alignment - 1) / row_state_alignment * row_state_alignment;
}

/// The length of the part of a face's dual edge that lies in the domain.
double dual_length_in_domain(const Grid& grid, const GridItem& face) {
  double length = 0;
  for (const Index3& cell : cells_beside(face)) {
    if (grid.medium_of(cell) != 0) length += grid.width(face.axis, cell[face.axis]) / 2;
  }
  return length;
}

}  // namespace

template <class Real>
RowSheets<Real>::RowSheets(const Grid& grid, const RowLayout& layout, double time_step,
                           std::vector<int> earlier_state_sizes)
    : state_sizes(std::move(earlier_state_sizes)), runs_(layout.rows()), drives_(layout.rows()) {
  std::map<std::pair<int, int>, std::vector<SheetEdge>> edges_by_row_and_admittance;
  for (const auto& [key, loadings] : grid.odd_loadings) {
    const GridItem edge = grid.item(key.first);
    const int row = layout.position_of(edge, Field::e).row;
    if (!layout.has_row(row)) continue;
    for (const auto& [admittance, area] : loadings)
      edges_by_row_and_admittance[{row, admittance}].push_back({edge, key.second, area});
  }
  for (const auto& [key, edges] : edges_by_row_and_admittance)
    add_run(grid, layout, time_step, key.first, key.second, edges);
  for (int row = 0; row < layout.rows(); ++row) {
    if (!drives_[row].empty()) state_sizes[row] = std::max(state_sizes[row], row_state_alignment);
  }
}

template <class Real>
void RowSheets<Real>::add_run(const Grid& grid, const RowLayout& layout, double time_step, int row,
                              int admittance, const std::vector<SheetEdge>& edges) {
  const int first_state = state_sizes[row];
  std::vector<MeanField> mean_fields;
  std::vector<double> stiffnesses;
  for (const auto& [edge, normal, area] : edges) {
    const RowPosition jump{row, first_state + count_of(mean_fields)};
    // A face that is left out keeps a weight of zero.
    MeanField mean_field{{RowPosition{row, 0}, RowPosition{row, 0}}, {0, 0}};
    double stiffness = 0;
    for (int side = 0; side < 2; ++side) {
      const GridItem face{edge.node - side * unit_step(normal), 3 - normal - edge.axis};
      const double length = dual_length_in_domain(grid, face);
      if (length == 0) continue;
      const RowPosition position = layout.position_of(face, Field::h);
      if (!layout.has_row(position.row)) continue;
      const double weight = 1 / (2 * length);
      const double drive = yee_update_gain(grid, face, Field::h, time_step) * area * weight;
      drives_[position.row].push_back({position.offset, jump, static_cast<Real>(drive)});
      // The update of H multiplies the drive by the face's decay factor. The reading must have that factor
      // too.
      const double loss = coefficient_with_loadings(grid, face, false, time_step).loss_rate * time_step / 2;
      mean_field.faces[side] = position;
      mean_field.weights[side] = static_cast<Real>(weight * (1 - loss) / (1 + loss));
      stiffness += weight * drive;
    }
    mean_fields.push_back(mean_field);
    stiffnesses.push_back(stiffness);
  }
  OddNetworks<Real> networks(grid.admittances[admittance], time_step, stiffnesses);
  state_sizes[row] += aligned_state_count(
      networks.size() * OddNetworks<Real>::states_per_network(grid.admittances[admittance]));
  runs_[row].push_back({std::move(networks), std::move(mean_fields), first_state});
}

template <class Real>
void RowSheets<Real>::advance_run(const Run& run, const Rows& fields, Real* states) {
  Real* next = run.networks.mean_fields(states);
  for (const auto& [faces, weights] : run.mean_fields) {
    *next++ = weights[0] * fields[faces[0].row][faces[0].offset] +
              weights[1] * fields[faces[1].row][faces[1].offset];
  }
  run.networks.step(states);
}

template class RowSheets<float>;
template class RowSheets<double>;

}  // namespace barywave
