#include "engine/yee/kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/yee/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
class RowSweep {
  using D = hn::CappedTag<Real, 64 / sizeof(Real)>;
  using V = hn::Vec<D>;
  static constexpr D d{};

 public:
  static RowKernels<Real> kernels() { return {update<false>, update<true>, energy, static_cast<int>(hn::Lanes(d))}; }

 private:
  /// For H the differences run forwards, and for E backwards. With the sign of each equation, both come to this.
  template <bool Electric>
  static HWY_INLINE void curl(const RowTask<Real>& task, std::size_t length, std::size_t i, V& x, V& y, V& z) {
    constexpr std::array<int, 3> slots = Electric ? magnetic_slots : electric_slots;
    constexpr int beside_x = Electric ? -1 : 1;
    const auto at = [&](const Real* row, int axis) { return row + slots[axis] * length + i; };
    const V own_x = hn::Load(d, at(task.own, 0)), own_y = hn::Load(d, at(task.own, 1)), own_z = hn::Load(d, at(task.own, 2));
    x = (own_z - hn::Load(d, at(task.beside_y, 2))) - (own_y - hn::Load(d, at(task.beside_z, 1)));
    y = (own_x - hn::Load(d, at(task.beside_z, 0))) - (own_z - hn::LoadU(d, at(task.own, 2) + beside_x));
    z = (own_y - hn::LoadU(d, at(task.own, 1) + beside_x)) - (own_x - hn::Load(d, at(task.beside_y, 0)));
  }

  template <bool Electric, bool Lossy>
  static HWY_INLINE void sweep(const RowTask<Real> task, const Real* pool, std::size_t length) {
    constexpr std::array<int, 3> slots = Electric ? electric_slots : magnetic_slots;
    const RowCoefficients<Real> c = *task.coefficients;
    const V scale_x = hn::Set(d, c.scales[0]), scale_y = hn::Set(d, c.scales[1]), scale_z = hn::Set(d, c.scales[2]);
    for (std::size_t i = 0, k = 0; i < length; i += hn::Lanes(d), k += 3) {
      V x, y, z;
      curl<Electric>(task, length, i, x, y, z);
      advance<Lossy>(task.own + slots[0] * length + i, x * scale_x, pool, c, k);
      advance<Lossy>(task.own + slots[1] * length + i, y * scale_y, pool, c, k + 1);
      advance<Lossy>(task.own + slots[2] * length + i, z * scale_z, pool, c, k + 2);
    }
  }

  template <bool Lossy>
  static HWY_INLINE void advance(Real* value, V change, const Real* pool, const RowCoefficients<Real>& c, std::size_t k) {
    V kept = hn::Load(d, value);
    if constexpr (Lossy) kept = kept * hn::Load(d, pool + c.keeps[k]);
    hn::Store(hn::MulAdd(hn::Load(d, pool + c.gains[k]), change, kept), d, value);
  }

  template <bool Electric>
  static void update(const RowTask<Real>& task, const Real* pool, int length) {
    if (task.coefficients->keeps == nullptr) return sweep<Electric, false>(task, pool, length);
    sweep<Electric, true>(task, pool, length);
  }

  /// value^2 / (dt Q), or / (dt M). That divisor is gain times 2 / (1 + keep).
  static HWY_INLINE V stored(V value, const RowCoefficients<Real>& c, const Real* pool, std::size_t k) {
    const V gain = hn::Set(d, c.scales[k % 3]) * hn::Load(d, pool + c.gains[k]), half = hn::Set(d, Real{0.5});
    const V share = c.keeps == nullptr ? half + half : hn::MulAdd(half, hn::Load(d, pool + c.keeps[k]), half);
    return hn::IfThenElseZero(gain > hn::Zero(d), value * value * share / gain);
  }

  static double energy(const RowTask<Real>& task, const RowCoefficients<Real>& electric, const Real* pool, int length) {
    V sum = hn::Zero(d);
    for (std::size_t i = 0, k = 0; i < static_cast<std::size_t>(length); i += hn::Lanes(d)) {
      V changes[3];  // -C e
      curl<false>(task, length, i, changes[0], changes[1], changes[2]);
      for (int axis = 0; axis < 3; ++axis, ++k) {
        const V e = hn::Load(d, task.own + electric_slots[axis] * length + i), h = hn::Load(d, task.own + magnetic_slots[axis] * length + i);
        sum = sum + stored(e, electric, pool, k) + hn::MulAdd(h, changes[axis], stored(h, *task.coefficients, pool, k));
      }
    }
    return hn::GetLane(hn::SumOfLanes(d, sum));
  }
};

void choose_single(RowKernels<float>& kernels) { kernels = RowSweep<float>::kernels(); }
void choose_double(RowKernels<double>& kernels) { kernels = RowSweep<double>::kernels(); }

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace barywave {

HWY_EXPORT(choose_single);
HWY_EXPORT(choose_double);

void choose_kernels(RowKernels<float>& kernels) { HWY_DYNAMIC_DISPATCH(choose_single)(kernels); }
void choose_kernels(RowKernels<double>& kernels) { HWY_DYNAMIC_DISPATCH(choose_double)(kernels); }

}  // namespace barywave
#endif
