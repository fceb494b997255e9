// The SIMD update of dispersive poles (see poles.hpp), which the DSI and Yee kernels share.
//
// Highway compiles a kernel once for each instruction set, and this header with it. The toggling include
// guard below allows that.
#if defined(BARYWAVE_POLE_KERNEL) == defined(HWY_TARGET_TOGGLE)
#ifdef BARYWAVE_POLE_KERNEL
#undef BARYWAVE_POLE_KERNEL
#else
#define BARYWAVE_POLE_KERNEL
#endif

#include <hwy/highway.h>

#include <span>

#include "engine/poles.hpp"

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {

/// Advances the poles of one SIMD register of voltages `u` by the equations at `Poles`. `memory` points to
/// their states, one register each, and is moved past them. Returns the history current of the next step: the
/// mean of the old and the new z, summed over the branches.
template <class D, class Real>
HWY_INLINE auto step_poles(D d, const Poles<Real>& poles, decltype(Zero(d)) u, Real*& memory) {
  auto old_sum = Zero(d);
  auto new_sum = Zero(d);
  Real* state = memory;
  for (const auto [a, b] : poles.plain) {
    const auto z = Load(d, state);
    const auto next = z + NegMulAdd(Set(d, b), z, Set(d, a) * u);
    Store(next, d, state);
    old_sum = old_sum + z;
    new_sum = new_sum + next;
    state += Lanes(d);
  }
  for (const auto [a, b, g, c] : poles.resonant) {
    const auto z = Load(d, state);
    const auto w = MulAdd(Set(d, c), MulAdd(Set(d, g), u, z), Load(d, state + Lanes(d)));
    const auto next = z + NegMulAdd(Set(d, 2 * g), w, NegMulAdd(Set(d, b), z, Set(d, a) * u));
    Store(next, d, state);
    Store(w, d, state + Lanes(d));
    old_sum = old_sum + z;
    new_sum = new_sum + next;
    state += 2 * Lanes(d);
  }
  memory = state;
  return Set(d, Real{0.5}) * (old_sum + new_sum);
}

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
