// Highway includes a kernel's file once for each instruction set, and this with it: hence the toggle.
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

/// Steps the poles of one register of values, as `Pole` says, and moves `state` past them. Returns the part
/// of the next step's current that their memory gives.
template <class D, class Real>
HWY_INLINE auto step_poles(D d, std::span<const Pole<Real>> poles, decltype(Zero(d)) u, Real*& state) {
  auto sum = Zero(d);
  for (const Pole<Real>& pole : poles) {
    const auto z = Load(d, state), i = MulAdd(Set(d, pole.g), u, z);
    auto change = NegMulAdd(Set(d, pole.b), i, Set(d, pole.a) * u);
    if (pole.c != 0) {
      const auto w = MulAdd(Set(d, pole.c), i, Load(d, state + Lanes(d)));
      Store(w, d, state + Lanes(d));
      change = NegMulAdd(Set(d, 2 * pole.g), w, change);
    }
    Store(z + change, d, state);
    sum = sum + MulAdd(Set(d, Real{0.5}), change, z);
    state += pole.states() * Lanes(d);
  }
  return sum;
}

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
