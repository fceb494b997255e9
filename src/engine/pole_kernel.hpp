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

/// Steps the poles of one register of values, as `Poles` says, and moves `memory` past them. Returns the part
/// of the next step's current that their memory gives.
template <class D, class Real>
HWY_INLINE auto step_poles(D d, const Poles<Real>& poles, decltype(Zero(d)) u, Real*& memory) {
  auto before = Zero(d), after = Zero(d);
  Real* state = memory;
  for (const auto [a, b] : poles.plain) {
    const auto z = Load(d, state), next = z + NegMulAdd(Set(d, b), z, Set(d, a) * u);
    Store(next, d, state);
    before = before + z;
    after = after + next;
    state += Lanes(d);
  }
  for (const auto [a, b, g, c] : poles.resonant) {
    const auto z = Load(d, state), w = MulAdd(Set(d, c), MulAdd(Set(d, g), u, z), Load(d, state + Lanes(d)));
    const auto next = z + NegMulAdd(Set(d, 2 * g), w, NegMulAdd(Set(d, b), z, Set(d, a) * u));
    Store(next, d, state);
    Store(w, d, state + Lanes(d));
    before = before + z;
    after = after + next;
    state += 2 * Lanes(d);
  }
  memory = state;
  return Set(d, Real{0.5}) * (before + after);
}

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
