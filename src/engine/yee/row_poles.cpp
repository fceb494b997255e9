#include "engine/yee/row_poles.hpp"

namespace barywave {
namespace {

/// For each admittance with memory, its weights on one register.
template <class Real>
std::map<int, std::vector<Real>> register_weights(const Grid& grid, const RowLayout& layout, Index3 at,
                                                  int axis, bool electric, double dt, int lanes) {
  std::map<int, std::vector<Real>> weights;
  for (int lane = 0; lane < lanes && layout.holds(at); ++lane, ++at.x()) {
    for (const auto& [admittance, weight] : loadings_of(grid, layout.item(at, axis), electric)) {
      if (grid.admittances[admittance].branches.empty()) continue;
      const Coefficient c = loaded_coefficient(grid, layout.item(at, axis), electric, dt);
      // What is taken before the update is then multiplied by keep.
      weights.try_emplace(admittance, lanes, Real{0}).first->second[lane] =
          static_cast<Real>(weight * dt * c.gain / (1 + (electric ? 1 : -1) * c.rate * dt / 2));
    }
  }
  return weights;
}

}  // namespace

template <class Real>
RowPoles<Real>::RowPoles(const Grid& grid, const RowLayout& layout, double time_step, int lanes)
    : state_sizes(layout.rows(), 0), poles_(poles_of<Real>(grid.admittances, time_step)) {
  std::map<std::vector<Real>, const Real*> kept;
  for (int row = 0; row < layout.rows(); ++row) {
    for (const bool is_electric : {true, false}) {
      std::vector<PoleRun<Real>> runs;
      for (int place = 0; !poles_.empty() && place < 3 * layout.length(); place += lanes) {
        const int axis = place / layout.length();
        const Index3 at(place % layout.length(), row % layout.ny(), row / layout.ny());
        for (const auto& [admittance, weights] :
             register_weights<Real>(grid, layout, at, axis, is_electric, time_step, lanes)) {
          const Real*& own = kept[weights];
          if (own == nullptr) own = arena_.copy(weights).data();
          runs.push_back({(is_electric ? electric_slots : magnetic_slots)[axis] * layout.length() + at.x(),
                          state_sizes[row], own, &poles_[admittance]});
          state_sizes[row] += (1 + poles_[admittance].states()) * lanes;
        }
      }
      (is_electric ? electric : magnetic).add(runs);
    }
  }
}

template class RowPoles<float>;
template class RowPoles<double>;

}  // namespace barywave
