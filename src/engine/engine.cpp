#include "engine/engine.hpp"

#include <Eigen/LU>
#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace barywave {

// By the trapezoidal rule, the mean current I of a load during one step satisfies
//   (R + 2 L / dt + dt / (2 C)) I = (V(n) + V(n+1)) / 2 + inductor_history - capacitor_voltage,
// and the field responds with V(n+1) = V_open - coupling I.
LoadCurrents::LoadCurrents(const std::vector<Load>& loads, const Matrix& coupling, double time_step)
    : coupling_(coupling),
      admittance_(coupling),
      inductor_gains_(count_of(loads)),
      capacitor_gains_(count_of(loads)) {
  for (int i = 0; i < count_of(loads); ++i) {
    admittance_(i, i) += 2 / loads[i].branch.step_conductance(time_step);
    inductor_gains_[i] = 4 * loads[i].branch.inductance / time_step;
    capacitor_gains_[i] = loads[i].branch.elastance * time_step;
  }
  if (!loads.empty()) admittance_ = admittance_.inverse().eval();
  voltages_.setZero(count_of(loads));
  inductor_history_.setZero(count_of(loads));
  capacitor_voltages_.setZero(count_of(loads));
}

void LoadCurrents::visit_state(const StateVisitor& visit) {
  visit_values(voltages_, visit);
  visit_values(inductor_history_, visit);
  visit_values(capacitor_voltages_, visit);
}

Vector LoadCurrents::draw(const Vector& open_voltages) {
  Vector currents =
      admittance_ * (voltages_ + open_voltages + 2 * (inductor_history_ - capacitor_voltages_).matrix());
  voltages_ = open_voltages - coupling_ * currents;
  inductor_history_ = inductor_gains_ * currents.array() - inductor_history_;
  capacitor_voltages_ += capacitor_gains_ * currents.array();
  return currents;
}

#if defined(__SSE__)
FlushDenormals::FlushDenormals() : saved_(_mm_getcsr()) {
  constexpr unsigned flush_to_zero = 0x8000;  // bits of the MXCSR register
  constexpr unsigned denormals_are_zero = 0x40;
  _mm_setcsr(saved_ | flush_to_zero | denormals_are_zero);
}

FlushDenormals::~FlushDenormals() { _mm_setcsr(saved_); }
#else
FlushDenormals::FlushDenormals() = default;
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace barywave
