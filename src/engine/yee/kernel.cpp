#include "engine/yee/kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/yee/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/pole_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
class RowSweep {
  using D = hn::CappedTag<Real, 64 / sizeof(Real)>;
  using V = hn::Vec<D>;
  static constexpr D d{};

 public:
  static RowKernels<Real> kernels() {
    return {update<false>,
            update<true>,
            both,
            energy,
            draw,
            remember,
            {stretch<false>, stretch<true>},
            static_cast<int>(hn::Lanes(d))};
  }

 private:
  /// For H the differences run forwards, and for E backwards. With the sign of each equation, both come to
  /// this.
  template <bool Electric>
  static HWY_INLINE void curl(const RowTask<Real>& task, std::size_t length, std::size_t i, V& x, V& y,
                              V& z) {
    constexpr std::array<int, 3> slots = Electric ? magnetic_slots : electric_slots;
    constexpr int beside_x = Electric ? -1 : 1;
    const auto at = [&](const Real* row, int axis) { return row + slots[axis] * length + i; };
    const V own_x = hn::Load(d, at(task.own, 0)), own_y = hn::Load(d, at(task.own, 1)),
            own_z = hn::Load(d, at(task.own, 2));
    x = (own_z - hn::Load(d, at(task.beside_y, 2))) - (own_y - hn::Load(d, at(task.beside_z, 1)));
    y = (own_x - hn::Load(d, at(task.beside_z, 0))) - (own_z - hn::LoadU(d, at(task.own, 2) + beside_x));
    z = (own_y - hn::LoadU(d, at(task.own, 1) + beside_x)) - (own_x - hn::Load(d, at(task.beside_y, 0)));
  }

  template <bool Electric, bool Lossy>
  static HWY_INLINE void sweep(const RowTask<Real> task, const Real* pool, std::size_t length) {
    constexpr std::array<int, 3> slots = Electric ? electric_slots : magnetic_slots;
    const RowCoefficients<Real> c = *task.coefficients;
    const V scale_x = hn::Set(d, c.scales[0]), scale_y = hn::Set(d, c.scales[1]),
            scale_z = hn::Set(d, c.scales[2]);
    for (std::size_t i = 0, k = 0; i < length; i += hn::Lanes(d), k += 3) {
      V x, y, z;
      curl<Electric>(task, length, i, x, y, z);
      advance<Lossy>(task.own + slots[0] * length + i, x * scale_x, pool, c, k);
      advance<Lossy>(task.own + slots[1] * length + i, y * scale_y, pool, c, k + 1);
      advance<Lossy>(task.own + slots[2] * length + i, z * scale_z, pool, c, k + 2);
    }
  }

  template <bool Lossy>
  static HWY_INLINE V stepped(V value, V change, const Real* pool, const RowCoefficients<Real>& c,
                              std::size_t k) {
    if (Lossy && c.keeps != nullptr) value = value * hn::Load(d, pool + c.keeps[k]);
    return hn::MulAdd(hn::Load(d, pool + c.gains[k]), change, value);
  }

  template <bool Lossy>
  static HWY_INLINE void advance(Real* value, V change, const Real* pool, const RowCoefficients<Real>& c,
                                 std::size_t k) {
    hn::Store(stepped<Lossy>(hn::Load(d, value), change, pool, c, k), d, value);
  }

  template <bool Electric>
  static void update(const RowTask<Real>& task, const Real* pool, int length) {
    if (task.coefficients->keeps == nullptr) return sweep<Electric, false>(task, pool, length);
    sweep<Electric, true>(task, pool, length);
  }

  /// The same arithmetic as the two sweeps, but the new H passes to E in registers, which saves a third of
  /// the loads.
  template <bool Lossy>
  static HWY_INLINE void fused_row(Real* row, std::ptrdiff_t plane, const RowCoefficients<Real> e,
                                   const RowCoefficients<Real> h, const Real* pool, std::ptrdiff_t length) {
    HWY_ALIGN hwy::MakeSigned<Real> order[hn::MaxLanes(d)];
    for (std::size_t lane = 0; lane < hn::Lanes(d); ++lane)
      order[lane] = (lane + hn::Lanes(d) - 1) % hn::Lanes(d);
    const auto one_up = hn::SetTableIndices(d, order);
    const auto first_lane = hn::FirstN(d, 1);
    const V es_x = hn::Set(d, e.scales[0]), es_y = hn::Set(d, e.scales[1]), es_z = hn::Set(d, e.scales[2]);
    const V hs_x = hn::Set(d, h.scales[0]), hs_y = hn::Set(d, h.scales[1]), hs_z = hn::Set(d, h.scales[2]);
    V turned_y = hn::Zero(d), turned_z = hn::Zero(d);
    const std::ptrdiff_t next = 6 * length;
    std::size_t k = 0;
    for (Real* at = row; at < row + length; at += hn::Lanes(d), k += 3) {
      Real *ex = at + electric_slots[0] * length, *ey = at + electric_slots[1] * length,
           *ez = at + electric_slots[2] * length;
      Real *hx = at + magnetic_slots[0] * length, *hy = at + magnetic_slots[1] * length,
           *hz = at + magnetic_slots[2] * length;
      const V x = hn::Load(d, ex), y = hn::Load(d, ey), z = hn::Load(d, ez);
      const V u = stepped<Lossy>(
          hn::Load(d, hx), ((z - hn::Load(d, ez + next)) - (y - hn::Load(d, ey + plane))) * hs_x, pool, h, k);
      const V v =
          stepped<Lossy>(hn::Load(d, hy), ((x - hn::Load(d, ex + plane)) - (z - hn::LoadU(d, ez + 1))) * hs_y,
                         pool, h, k + 1);
      const V w =
          stepped<Lossy>(hn::Load(d, hz), ((y - hn::LoadU(d, ey + 1)) - (x - hn::Load(d, ex + next))) * hs_z,
                         pool, h, k + 2);
      const V earlier_y = turned_y, earlier_z = turned_z;
      turned_y = hn::TableLookupLanes(v, one_up);
      turned_z = hn::TableLookupLanes(w, one_up);
      const V new_x = stepped<Lossy>(x, ((w - hn::Load(d, hz - next)) - (v - hn::Load(d, hy - plane))) * es_x,
                                     pool, e, k);
      const V new_y = stepped<Lossy>(
          y, ((u - hn::Load(d, hx - plane)) - (w - hn::IfThenElse(first_lane, earlier_z, turned_z))) * es_y,
          pool, e, k + 1);
      const V new_z = stepped<Lossy>(
          z, ((v - hn::IfThenElse(first_lane, earlier_y, turned_y)) - (u - hn::Load(d, hx - next))) * es_z,
          pool, e, k + 2);
      hn::Store(u, d, hx);
      hn::Store(v, d, hy);
      hn::Store(w, d, hz);
      hn::Store(new_x, d, ex);
      hn::Store(new_y, d, ey);
      hn::Store(new_z, d, ez);
    }
  }

  static void both(const StripTask<Real>& task, const Real* pool, int length) {
    for (int n = 0; n < task.count; ++n) {
      const auto& [e, h] = task.coefficients[n];
      Real* row = task.first + 6 * static_cast<std::ptrdiff_t>(length) * n;
      if (e.keeps == nullptr && h.keeps == nullptr) {
        fused_row<false>(row, task.plane, e, h, pool, length);
      } else {
        fused_row<true>(row, task.plane, e, h, pool, length);
      }
    }
  }

  /// Along the axis a, the curl's component a + 2 has the difference of the component a + 1, and a + 1 has
  /// minus that of a + 2.
  template <bool Electric, int Axis>
  static HWY_INLINE void stretch_along(const StretchRun<Real> run, Real* row, const Real* beside,
                                       const RowCoefficients<Real>& c, const Real* pool,
                                       std::ptrdiff_t length, Real* memory) {
    constexpr std::array<int, 3> from = Electric ? magnetic_slots : electric_slots,
                                 to = Electric ? electric_slots : magnetic_slots;
    constexpr int u = (Axis + 1) % 3, v = (Axis + 2) % 3, lanes = hn::MaxLanes(d);
    const V scale_u = hn::Set(d, c.scales[u]), scale_v = hn::Set(d, c.scales[v]);
    const std::uint32_t* gains = c.gains + 3 * (static_cast<unsigned>(run.first) / lanes);
    const Real* filter = run.filters;
    V now = hn::Set(d, filter[0]), keep = hn::Set(d, filter[1]), feed = hn::Set(d, filter[2]);
    for (std::ptrdiff_t i = run.first; i < run.end;
         i += lanes, gains += 3, memory += 2 * lanes, filter += 3 * lanes) {
      if constexpr (Axis == 0) {
        now = hn::Load(d, filter);
        keep = hn::Load(d, filter + lanes);
        feed = hn::Load(d, filter + 2 * lanes);
      }
      const V of_u = hn::Load(d, row + from[u] * length + i) - hn::LoadU(d, beside + from[u] * length + i),
              of_v = hn::Load(d, row + from[v] * length + i) - hn::LoadU(d, beside + from[v] * length + i);
      const V held_u = hn::Load(d, memory), held_v = hn::Load(d, memory + lanes);
      const V new_v = hn::MulAdd(scale_v * hn::Load(d, pool + gains[v]), hn::MulAdd(now, of_u, held_u),
                                 hn::Load(d, row + to[v] * length + i)),
              new_u = hn::NegMulAdd(scale_u * hn::Load(d, pool + gains[u]), hn::MulAdd(now, of_v, held_v),
                                    hn::Load(d, row + to[u] * length + i));
      hn::Store(hn::MulAdd(feed, of_u, keep * held_u), d, memory);
      hn::Store(hn::MulAdd(feed, of_v, keep * held_v), d, memory + lanes);
      hn::Store(new_v, d, row + to[v] * length + i);
      hn::Store(new_u, d, row + to[u] * length + i);
    }
  }

  template <bool Electric>
  static void stretch(std::span<const StretchRun<Real>> runs, const RowTask<Real>& task, const Real* pool,
                      int length, Real* states) {
    const RowTask<Real> own = task;
    const RowCoefficients<Real> c = *task.coefficients;
    for (const StretchRun<Real> run : runs) {
      if (run.axis == 0)
        stretch_along<Electric, 0>(run, own.own, own.own + (Electric ? -1 : 1), c, pool, length,
                                   states + run.state);
      if (run.axis == 1)
        stretch_along<Electric, 1>(run, own.own, own.beside_y, c, pool, length, states + run.state);
      if (run.axis == 2)
        stretch_along<Electric, 2>(run, own.own, own.beside_z, c, pool, length, states + run.state);
    }
  }

  static void draw(std::span<const PoleRun<Real>> runs, Real* row, const Real* states) {
    for (const PoleRun<Real>& run : runs) {
      hn::Store(hn::NegMulAdd(hn::Load(d, run.weights), hn::Load(d, states + run.state),
                              hn::Load(d, row + run.offset)),
                d, row + run.offset);
    }
  }

  static void remember(std::span<const PoleRun<Real>> runs, const Real* row, Real* states) {
    for (const PoleRun<Real>& run : runs) {
      Real* memory = states + run.state + hn::Lanes(d);
      hn::Store(step_poles(d, *run.poles, hn::Load(d, row + run.offset), memory), d, states + run.state);
    }
  }

  /// value^2 / (dt Q), or / (dt M). That divisor is gain times 2 / (1 + keep).
  static HWY_INLINE V stored(V value, const RowCoefficients<Real>& c, const Real* pool, std::size_t k) {
    const V gain = hn::Set(d, c.scales[k % 3]) * hn::Load(d, pool + c.gains[k]), half = hn::Set(d, Real{0.5});
    const V share = c.keeps == nullptr ? half + half : hn::MulAdd(half, hn::Load(d, pool + c.keeps[k]), half);
    return hn::IfThenElseZero(gain > hn::Zero(d), value * value * share / gain);
  }

  static double energy(const RowTask<Real>& task, const RowCoefficients<Real>& electric, const Real* pool,
                       int length) {
    V sum = hn::Zero(d);
    for (std::size_t i = 0, k = 0; i < static_cast<std::size_t>(length); i += hn::Lanes(d)) {
      V changes[3];  // -C e
      curl<false>(task, length, i, changes[0], changes[1], changes[2]);
      for (int axis = 0; axis < 3; ++axis, ++k) {
        const V e = hn::Load(d, task.own + electric_slots[axis] * length + i),
                h = hn::Load(d, task.own + magnetic_slots[axis] * length + i);
        sum = sum + stored(e, electric, pool, k) +
              hn::MulAdd(h, changes[axis], stored(h, *task.coefficients, pool, k));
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
