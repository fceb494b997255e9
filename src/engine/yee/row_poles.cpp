#include "engine/yee/row_poles.hpp"

namespace barywave {
namespace {

/// For each admittance that has poles, by its index, the weights of one component on the register that starts
/// at `node`. The node and the axis are in the kernel's coordinates.
template <class Real>
std::map<int, std::vector<Real>> row_pole_weights(const Grid& grid, const RowLayout& layout, Index3 node,
                                                  int axis, bool electric, double dt, int lanes) {
  std::map<int, std::vector<Real>> weights;
  for (int lane = 0; lane < lanes && layout.has_node(node); ++lane, ++node.x()) {
    const GridItem item = layout.item(node, axis);
    for (const auto& [admittance, weight] : loadings_of(grid, item, electric)) {
      if (grid.admittances[admittance].branches.empty()) continue;
      const YeeCoefficient coefficient = coefficient_with_loadings(grid, item, electric, dt);
      const double loss = coefficient.loss_rate * dt / 2;
      // Both fields need the divisor 1 + loss. The term of H is applied before the update, which then
      // multiplies it by (1 - loss) / (1 + loss).
      const double divisor = electric ? 1 + loss : 1 - loss;
      std::vector<Real>& lane_weights = weights[admittance];
      lane_weights.resize(lanes);
      lane_weights[lane] = static_cast<Real>(weight * dt * coefficient.gain / divisor);
    }
  }
  return weights;
}

}  // namespace

template <class Real>
RowPoles<Real>::RowPoles(const Grid& grid, const RowLayout& layout, double time_step, int lanes)
    : state_sizes(layout.rows(), 0), poles_(poles_of<Real>(grid.admittances, time_step)) {
  std::map<std::vector<Real>, const Real*> stored_weights;  // Equal registers of weights are stored once.
  const int values_to_search = poles_.empty() ? 0 : 3 * layout.length();
  for (int row = 0; row < layout.rows(); ++row) {
    for (const bool is_electric : {true, false}) {
      const std::array<int, 3>& slots = is_electric ? electric_slots : magnetic_slots;
      std::vector<PoleRun<Real>> runs;
      for (int first = 0; first < values_to_search; first += lanes) {
        const int axis = first / layout.length();
        Index3 node = layout.first_node(row);
        node.x() = first % layout.length();
        const int offset = slots[axis] * layout.length() + node.x();
        for (const auto& [admittance, weights] :
             row_pole_weights<Real>(grid, layout, node, axis, is_electric, time_step, lanes)) {
          const Real*& stored = stored_weights[weights];
          if (stored == nullptr) stored = arena_.copy(weights).data();
          runs.push_back({offset, state_sizes[row], stored, &poles_[admittance]});
          state_sizes[row] += (1 + poles_[admittance].states()) * lanes;
        }
      }
      Adjacency<int, PoleRun<Real>>& runs_by_row = is_electric ? electric : magnetic;
      runs_by_row.add(runs);
    }
  }
}

template class RowPoles<float>;
template class RowPoles<double>;

}  // namespace barywave
