#include "engine/engine.hpp"

#include <Eigen/LU>
#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace barywave {

// R I = (V(n) + V(n+1)) / 2, and V(n+1) = V_open - coupling I.
LoadCurrents::LoadCurrents(const std::vector<Load>& loads, const Matrix& coupling)
    : coupling_(coupling), admittance_(coupling), voltages_(Vector::Zero(count_of(loads))) {
  for (int i = 0; i < count_of(loads); ++i) admittance_(i, i) += 2 * loads[i].resistance;
  if (!loads.empty()) admittance_ = admittance_.inverse().eval();
}

Vector LoadCurrents::draw(const Vector& open_voltages) {
  Vector currents = admittance_ * (voltages_ + open_voltages);
  voltages_ = open_voltages - coupling_ * currents;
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
