#include "engine/engine.hpp"

#include <Eigen/LU>
#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace barywave {

// (R + 2 L / dt + dt / 2 C) I = (V(n) + V(n+1)) / 2 + momentum - charge, and V(n+1) = V_open - coupling I.
LoadCurrents::LoadCurrents(const std::vector<Load>& loads, const Matrix& coupling, double time_step)
    : coupling_(coupling), admittance_(coupling), inertia_(count_of(loads)), stiffness_(count_of(loads)) {
  for (int i = 0; i < count_of(loads); ++i) {
    admittance_(i, i) += 2 / loads[i].branch.step_conductance(time_step);
    inertia_[i] = 4 * loads[i].branch.inductance / time_step;
    stiffness_[i] = loads[i].branch.elastance * time_step;
  }
  if (!loads.empty()) admittance_ = admittance_.inverse().eval();
  voltages_ = momenta_ = charges_ = Eigen::ArrayXd::Zero(inertia_.size());
}

void LoadCurrents::visit_state(const StateVisitor& visit) {
  visit_values(voltages_, visit);
  visit_values(momenta_, visit);
  visit_values(charges_, visit);
}

Vector LoadCurrents::draw(const Vector& open_voltages) {
  Vector currents = admittance_ * (voltages_ + open_voltages + 2 * (momenta_ - charges_).matrix());
  voltages_ = open_voltages - coupling_ * currents;
  momenta_ = inertia_ * currents.array() - momenta_;
  charges_ += stiffness_ * currents.array();
  return currents;
}

#if defined(__SSE__)
FlushDenormals::FlushDenormals() : saved_(_mm_getcsr()) {
  constexpr unsigned flush_results = 0x8000, flush_operands = 0x40;
  _mm_setcsr(saved_ | flush_results | flush_operands);
}

FlushDenormals::~FlushDenormals() { _mm_setcsr(saved_); }
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace barywave
