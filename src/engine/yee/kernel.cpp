// The SIMD kernels of the Yee engine, written with the Highway library. Highway compiles this file once for
// each instruction set, and selects one at run time. kernel.hpp gives the equations and the layout of the
// data.
#include "engine/yee/kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/yee/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/pole_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// In these functions, `i` is the first node of a register along the row, and `k` is an index into the row's
/// coefficient offsets: three times the number of the register, plus the component.
template <class Real>
class RowSweep {
  using D = hn::CappedTag<Real, 64 / sizeof(Real)>;  // registers of at most 64 bytes
  using V = hn::Vec<D>;
  static constexpr D d{};

 public:
  static RowKernels<Real> kernels() {
    return {.update_magnetic = update<false>,
            .update_electric = update<true>,
            .update_strip = update_strip,
            .energy = energy,
            .apply_pole_currents = apply_pole_currents,
            .advance_poles = advance_poles,
            .add_magnetic_pml = add_pml<false>,
            .add_electric_pml = add_pml<true>,
            .lanes = static_cast<int>(hn::Lanes(d))};
  }

 private:
  /// C' h for the update of E, or -C e for that of H. The first takes backward differences and the second
  /// forward ones with a minus sign, so in both a difference is a value minus its neighbour:
  ///   x = (fz - fz[y neighbour]) - (fy - fy[z neighbour]),   and cyclically for y and z.
  template <bool Electric>
  static HWY_INLINE void curl(const RowTask<Real>& task, std::size_t length, std::size_t i, V& x, V& y,
                              V& z) {
    constexpr std::array<int, 3> slots = Electric ? magnetic_slots : electric_slots;
    constexpr int neighbour_x = Electric ? -1 : 1;
    const auto at = [&](const Real* row, int axis) { return row + slots[axis] * length + i; };
    const V fx = hn::Load(d, at(task.row, 0));
    const V fy = hn::Load(d, at(task.row, 1));
    const V fz = hn::Load(d, at(task.row, 2));
    x = (fz - hn::Load(d, at(task.neighbour_y, 2))) - (fy - hn::Load(d, at(task.neighbour_z, 1)));
    y = (fx - hn::Load(d, at(task.neighbour_z, 0))) - (fz - hn::LoadU(d, at(task.row, 2) + neighbour_x));
    z = (fy - hn::LoadU(d, at(task.row, 1) + neighbour_x)) - (fx - hn::Load(d, at(task.neighbour_y, 0)));
  }

  /// Updates one field along one row. The task and the coefficients are copied, so that the compiler need not
  /// reload them after each store.
  template <bool Electric, bool Lossy>
  static HWY_INLINE void sweep(const RowTask<Real> task, const Real* pool, std::size_t length) {
    constexpr std::array<int, 3> slots = Electric ? electric_slots : magnetic_slots;
    const RowCoefficients<Real> c = *task.coefficients;
    const V scale_x = hn::Set(d, c.scales[0]);
    const V scale_y = hn::Set(d, c.scales[1]);
    const V scale_z = hn::Set(d, c.scales[2]);
    for (std::size_t i = 0, k = 0; i < length; i += hn::Lanes(d), k += 3) {
      V x, y, z;
      curl<Electric>(task, length, i, x, y, z);
      update_in_place<Lossy>(task.row + slots[0] * length + i, x * scale_x, pool, c, k);
      update_in_place<Lossy>(task.row + slots[1] * length + i, y * scale_y, pool, c, k + 1);
      update_in_place<Lossy>(task.row + slots[2] * length + i, z * scale_z, pool, c, k + 2);
    }
  }

  /// decay * value + gain * scaled_curl.
  template <bool Lossy>
  static HWY_INLINE V updated(V value, V scaled_curl, const Real* pool, const RowCoefficients<Real>& c,
                              std::size_t k) {
    if (Lossy && c.decays != nullptr) value = value * hn::Load(d, pool + c.decays[k]);
    return hn::MulAdd(hn::Load(d, pool + c.gains[k]), scaled_curl, value);
  }

  template <bool Lossy>
  static HWY_INLINE void update_in_place(Real* value, V scaled_curl, const Real* pool,
                                         const RowCoefficients<Real>& c, std::size_t k) {
    hn::Store(updated<Lossy>(hn::Load(d, value), scaled_curl, pool, c, k), d, value);
  }

  template <bool Electric>
  static void update(const RowTask<Real>& task, const Real* pool, int length) {
    if (task.coefficients->decays == nullptr) {
      sweep<Electric, false>(task, pool, length);
      return;
    }
    sweep<Electric, true>(task, pool, length);
  }

  /// Updates H and then E along one row, with the same arithmetic as two calls of `sweep`. The new H passes
  /// to the update of E in registers, which saves a third of the loads. `e` and `h` are the fields'
  /// coefficients.
  template <bool Lossy>
  static HWY_INLINE void fused_row(Real* row, std::ptrdiff_t z_stride, const RowCoefficients<Real> e,
                                   const RowCoefficients<Real> h, const Real* pool, std::ptrdiff_t length) {
    // E needs the new H at the previous node along x. Rotating a register up by one lane gives that in all
    // lanes but the first, which comes from the rotated register before it.
    HWY_ALIGN hwy::MakeSigned<Real> order[hn::MaxLanes(d)];
    for (std::size_t lane = 0; lane < hn::Lanes(d); ++lane)
      order[lane] = (lane + hn::Lanes(d) - 1) % hn::Lanes(d);
    const auto rotate_up = hn::SetTableIndices(d, order);
    const auto first_lane = hn::FirstN(d, 1);
    const V scale_ex = hn::Set(d, e.scales[0]);
    const V scale_ey = hn::Set(d, e.scales[1]);
    const V scale_ez = hn::Set(d, e.scales[2]);
    const V scale_hx = hn::Set(d, h.scales[0]);
    const V scale_hy = hn::Set(d, h.scales[1]);
    const V scale_hz = hn::Set(d, h.scales[2]);
    V rotated_hy = hn::Zero(d);
    V rotated_hz = hn::Zero(d);
    const std::ptrdiff_t y_stride = 6 * length;
    std::size_t k = 0;
    for (Real* at = row; at < row + length; at += hn::Lanes(d), k += 3) {
      Real* ex = at + electric_slots[0] * length;
      Real* ey = at + electric_slots[1] * length;
      Real* ez = at + electric_slots[2] * length;
      Real* hx = at + magnetic_slots[0] * length;
      Real* hy = at + magnetic_slots[1] * length;
      Real* hz = at + magnetic_slots[2] * length;
      const V old_ex = hn::Load(d, ex);
      const V old_ey = hn::Load(d, ey);
      const V old_ez = hn::Load(d, ez);

      // H. Here curl_e stands for -C e, as in `curl`.
      const V curl_e_x = (old_ez - hn::Load(d, ez + y_stride)) - (old_ey - hn::Load(d, ey + z_stride));
      const V new_hx = updated<Lossy>(hn::Load(d, hx), curl_e_x * scale_hx, pool, h, k);
      const V curl_e_y = (old_ex - hn::Load(d, ex + z_stride)) - (old_ez - hn::LoadU(d, ez + 1));
      const V new_hy = updated<Lossy>(hn::Load(d, hy), curl_e_y * scale_hy, pool, h, k + 1);
      const V curl_e_z = (old_ey - hn::LoadU(d, ey + 1)) - (old_ex - hn::Load(d, ex + y_stride));
      const V new_hz = updated<Lossy>(hn::Load(d, hz), curl_e_z * scale_hz, pool, h, k + 2);

      const V earlier_hy = rotated_hy;
      const V earlier_hz = rotated_hz;
      rotated_hy = hn::TableLookupLanes(new_hy, rotate_up);
      rotated_hz = hn::TableLookupLanes(new_hz, rotate_up);

      // E, from C' h.
      const V curl_h_x = (new_hz - hn::Load(d, hz - y_stride)) - (new_hy - hn::Load(d, hy - z_stride));
      const V new_ex = updated<Lossy>(old_ex, curl_h_x * scale_ex, pool, e, k);
      const V hz_before = hn::IfThenElse(first_lane, earlier_hz, rotated_hz);
      const V curl_h_y = (new_hx - hn::Load(d, hx - z_stride)) - (new_hz - hz_before);
      const V new_ey = updated<Lossy>(old_ey, curl_h_y * scale_ey, pool, e, k + 1);
      const V curl_h_z = (new_hy - hn::IfThenElse(first_lane, earlier_hy, rotated_hy)) -
                         (new_hx - hn::Load(d, hx - y_stride));
      const V new_ez = updated<Lossy>(old_ez, curl_h_z * scale_ez, pool, e, k + 2);

      hn::Store(new_hx, d, hx);
      hn::Store(new_hy, d, hy);
      hn::Store(new_hz, d, hz);
      hn::Store(new_ex, d, ex);
      hn::Store(new_ey, d, ey);
      hn::Store(new_ez, d, ez);
    }
  }

  static void update_strip(const StripTask<Real>& task, const Real* pool, int length) {
    for (int n = 0; n < task.count; ++n) {
      const auto& [e, h] = task.coefficients[n];
      Real* row = task.first_row + 6 * static_cast<std::ptrdiff_t>(length) * n;
      if (e.decays == nullptr && h.decays == nullptr) {
        fused_row<false>(row, task.plane_stride, e, h, pool, length);
      } else {
        fused_row<true>(row, task.plane_stride, e, h, pool, length);
      }
    }
  }

  /// Adds the PML's terms for one stretched axis. Let u and v be the two axes that follow it. The curl's
  /// component v contains the difference D of component u along that axis, and its component u contains minus
  /// that of component v. With the memory m of each difference, the PML adds to it
  ///   now * D + m,   and then sets   m = keep * m + feed * D.
  template <bool Electric, int Axis>
  static HWY_INLINE void add_pml_along(const PmlRun<Real> run, Real* row, const Real* neighbour,
                                       const RowCoefficients<Real>& c, const Real* pool,
                                       std::ptrdiff_t length, Real* memory) {
    constexpr std::array<int, 3> from = Electric ? magnetic_slots : electric_slots;
    constexpr std::array<int, 3> to = Electric ? electric_slots : magnetic_slots;
    constexpr int u = (Axis + 1) % 3;
    constexpr int v = (Axis + 2) % 3;
    constexpr int lanes = hn::MaxLanes(d);
    const V scale_u = hn::Set(d, c.scales[u]);
    const V scale_v = hn::Set(d, c.scales[v]);
    const std::uint32_t* gains = c.gains + 3 * (static_cast<unsigned>(run.first) / lanes);
    const Real* filter = run.filters;
    V now = hn::Set(d, filter[0]);
    V keep = hn::Set(d, filter[1]);
    V feed = hn::Set(d, filter[2]);
    for (std::ptrdiff_t i = run.first; i < run.end;
         i += lanes, gains += 3, memory += 2 * lanes, filter += 3 * lanes) {
      if constexpr (Axis == 0) {  // The filter varies along the row.
        now = hn::Load(d, filter);
        keep = hn::Load(d, filter + lanes);
        feed = hn::Load(d, filter + 2 * lanes);
      }
      const V difference_u =
          hn::Load(d, row + from[u] * length + i) - hn::LoadU(d, neighbour + from[u] * length + i);
      const V difference_v =
          hn::Load(d, row + from[v] * length + i) - hn::LoadU(d, neighbour + from[v] * length + i);
      const V memory_u = hn::Load(d, memory);
      const V memory_v = hn::Load(d, memory + lanes);
      const V new_v =
          hn::MulAdd(scale_v * hn::Load(d, pool + gains[v]), hn::MulAdd(now, difference_u, memory_u),
                     hn::Load(d, row + to[v] * length + i));
      const V new_u =
          hn::NegMulAdd(scale_u * hn::Load(d, pool + gains[u]), hn::MulAdd(now, difference_v, memory_v),
                        hn::Load(d, row + to[u] * length + i));
      hn::Store(hn::MulAdd(feed, difference_u, keep * memory_u), d, memory);
      hn::Store(hn::MulAdd(feed, difference_v, keep * memory_v), d, memory + lanes);
      hn::Store(new_v, d, row + to[v] * length + i);
      hn::Store(new_u, d, row + to[u] * length + i);
    }
  }

  template <bool Electric>
  static void add_pml(std::span<const PmlRun<Real>> runs, const RowTask<Real>& task, const Real* pool,
                      int length, Real* states) {
    constexpr int neighbour_x = Electric ? -1 : 1;
    const RowTask<Real> local = task;  // copied for the same reason as in `sweep`
    const RowCoefficients<Real> c = *task.coefficients;
    for (const PmlRun<Real> run : runs) {
      if (run.axis == 0)
        add_pml_along<Electric, 0>(run, local.row, local.row + neighbour_x, c, pool, length,
                                   states + run.state);
      if (run.axis == 1)
        add_pml_along<Electric, 1>(run, local.row, local.neighbour_y, c, pool, length, states + run.state);
      if (run.axis == 2)
        add_pml_along<Electric, 2>(run, local.row, local.neighbour_z, c, pool, length, states + run.state);
    }
  }

  /// value = value - weight * current.
  static void apply_pole_currents(std::span<const PoleRun<Real>> runs, Real* row, const Real* states) {
    for (const PoleRun<Real>& run : runs) {
      hn::Store(hn::NegMulAdd(hn::Load(d, run.weights), hn::Load(d, states + run.state),
                              hn::Load(d, row + run.offset)),
                d, row + run.offset);
    }
  }

  /// Steps the poles' memory, and stores the current that they will draw in the next step.
  static void advance_poles(std::span<const PoleRun<Real>> runs, const Real* row, Real* states) {
    for (const PoleRun<Real>& run : runs) {
      Real* memory = states + run.state + hn::Lanes(d);
      hn::Store(step_poles(d, *run.poles, hn::Load(d, row + run.offset), memory), d, states + run.state);
    }
  }

  /// value^2 / (dt Q) for E, or value^2 / (dt M) for H. That divisor equals gain * 2 / (1 + decay).
  static HWY_INLINE V energy_term(V value, const RowCoefficients<Real>& c, const Real* pool, std::size_t k) {
    const V gain = hn::Set(d, c.scales[k % 3]) * hn::Load(d, pool + c.gains[k]);
    const V half = hn::Set(d, Real{0.5});
    const V loss_factor =
        c.decays == nullptr ? half + half : hn::MulAdd(half, hn::Load(d, pool + c.decays[k]), half);
    return hn::IfThenElseZero(gain > hn::Zero(d), value * value * loss_factor / gain);
  }

  static double energy(const RowTask<Real>& task, const RowCoefficients<Real>& electric, const Real* pool,
                       int length) {
    V sum = hn::Zero(d);
    for (std::size_t i = 0, k = 0; i < static_cast<std::size_t>(length); i += hn::Lanes(d)) {
      V minus_curl_e[3];
      curl<false>(task, length, i, minus_curl_e[0], minus_curl_e[1], minus_curl_e[2]);
      for (int axis = 0; axis < 3; ++axis, ++k) {
        const V e = hn::Load(d, task.row + electric_slots[axis] * length + i);
        const V h = hn::Load(d, task.row + magnetic_slots[axis] * length + i);
        sum = sum + energy_term(e, electric, pool, k) +
              hn::MulAdd(h, minus_curl_e[axis], energy_term(h, *task.coefficients, pool, k));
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
