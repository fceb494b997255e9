#include "engine/dsi/kernel.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsi/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/dsi/forms.hpp"
#include "engine/dsi/pack_access.hpp"
#include "engine/pole_kernel.hpp"

#undef BARYWAVE_INLINED
#define BARYWAVE_INLINED HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {

template <class Real, int Copies, bool Layered>
class PackSweep {
  using A = PackAccess<Real, Copies, Layered>;
  using V = typename A::V;
  using Group = typename A::Group;
  using Coefficients = typename A::Coefficients;

 public:
  static HWY_INLINE void run(const Pack<Real>& pack, const PackTask<Real>& task) {
    if (pack.incidence != nullptr) {
      if constexpr (!Layered) {
        if (pack.form == 0) return known_cells<0>(pack, task);
      }
      if (pack.form == 1) return known_cells<1>(pack, task);
      if (pack.form == 2) return known_cells<2>(pack, task);
      if constexpr (Layered) {
        if (pack.form == 3) return known_cells<3>(pack, task);
      }
      return any_cells(pack, task);
    }
    if constexpr (Layered) {
      if (known_nodes(pack, task, std::make_integer_sequence<int, most_coupled + 1>())) return;
    }
    any_nodes(pack, task);
  }

  static double energy(const Pack<Real>& pack, const PackTask<Real>& task, int copy) {
    Real* lost = task.scratch;
    Real* u = A::row(lost, pack.size);
    double total = 0;
    Group group(pack, task);
    for (int left = pack.groups; left > 0; --left, group.advance(pack.stride)) {
      Coefficients coefficients = after_filters(pack, group.coefficients);
      if (pack.decay != nullptr) multiply(pack.decay, pack.size, coefficients, group.state, lost);
      respond(pack, coefficients, group.state, u, [] {});
      V sum = hn::Zero(A::d);
      for (int i = 0; i < pack.size; ++i) {
        const V y = A::get(group.state, i);
        sum = hn::MulAdd(pack.decay == nullptr ? y : y - hn::Set(A::d, Real{0.5}) * A::get(lost, i),
                         A::get(u, i), sum);
      }
      A::put(u, 0, sum);
      Real own = 0;
      for (std::size_t lane = copy; lane < A::lanes; lane += Copies) own += u[lane];
      total += own;
    }
    return total;
  }

 private:
  /// One `StretchFilter` for each lane.
  struct Filter {
    V now, keep, feed;

    explicit HWY_INLINE Filter(Coefficients& from) : now(from.next()), keep(from.next()), feed(from.next()) {}

    HWY_INLINE V added(V difference, Real* memory) const {
      const V before = A::get(memory, 0);
      A::put(memory, 0, hn::MulAdd(feed, difference, before * keep));
      return hn::MulAdd(now, difference, before);
    }
  };

  /// Calls `step(group, ahead)`, which is to ask for later packs in so many portions.
  template <class Step>
  static HWY_INLINE void for_each_group(const Pack<Real>& pack, const PackTask<Real>& task, int portions,
                                        const Step& step) {
    Lookahead ahead(pack, task, portions);
    Group group(pack, task);
    const std::size_t stride = pack.stride;
    for (int left = pack.groups; left > 0; --left, group.advance(stride)) {
      ahead.edges();
      step(group, ahead);
    }
  }

  static HWY_NOINLINE void any_cells(const Pack<Real>& pack, const PackTask<Real>& task) {
    const int size = pack.size, inputs = pack.inputs;
    Real *x = task.scratch, *u = A::row(x, inputs);
    for_each_group(pack, task, 2 * inputs, [&](const Group& group, Lookahead& ahead) BARYWAVE_INLINED {
      Real* y = group.state;
      Coefficients coefficients = after_filters(pack, group.coefficients);
      if (pack.decay != nullptr) lose(pack, coefficients, y, u);
      for (int k = 0; k < inputs; ++k, ahead.packs())
        A::put(x, k, group.template read<Entries::with_signs>(k));
      const std::uint16_t* pattern = pack.incidence;
      for (int i = 0; i < size; ++i) A::put(y, i, A::get(y, i) - signed_sum(pattern, x));
      if (pack.stretch != nullptr) stretch_faraday(pack, group.coefficients, y, x);
      respond(pack, coefficients, y, u, [] {});
      pattern = pack.spread;
      for (int k = 0; k < inputs; ++k) A::put(x, k, signed_sum(pattern, u));
      if (pack.stretch != nullptr) stretch_ampere(pack, group.coefficients, y, u, x);
      for (int k = 0; k < inputs; ++k, ahead.packs())
        group.template add<Entries::with_signs>(k, A::get(x, k));
    });
  }

  static HWY_NOINLINE void any_nodes(const Pack<Real>& pack, const PackTask<Real>& task) {
    const int size = pack.size;
    Real* u = task.scratch;
    for_each_group(pack, task, 2 * size + size / 2,
                   [&](const Group& group, Lookahead& ahead) BARYWAVE_INLINED {
                     Real* y = group.state;
                     Coefficients coefficients = group.coefficients;
                     if (pack.decay != nullptr) lose(pack, coefficients, y, u);
                     for (int k = 0; k < size; ++k, ahead.packs())
                       A::put(y, k, A::get(y, k) + group.template read<Entries::plain>(k));
                     for (int k = 0; !pack.poles.empty() && k < size; ++k)
                       A::put(y, k, A::get(y, k) - A::get(y, size + k));
                     respond(pack, coefficients, y, u, [&]() BARYWAVE_INLINED { ahead.packs(); });
                     if (!pack.poles.empty()) remember(pack, coefficients, y, u);
                     for (int k = 0; k < size; ++k, ahead.packs())
                       group.template add<Entries::plain>(k, A::get(u, k));
                   });
  }

  /// What `any_cells` does, with all loops unrolled.
  template <int Form>
  static HWY_NOINLINE void known_cells(const Pack<Real>& pack, const PackTask<Real>& task) {
    static constexpr CellForm form = cell_forms[Form];
    constexpr Entries entries = form.with_signs ? Entries::with_signs : Entries::doubled;
    Real* scratch = task.scratch;
    const bool stretched = Form > 0 && pack.stretch != nullptr;
    for_each_group(pack, task, Layered ? 1 : 3, [&](const Group& group, Lookahead& ahead) BARYWAVE_INLINED {
      ahead.packs();
      Coefficients coefficients = stretched ? after_filters(pack, group.coefficients) : group.coefficients;
      V x[form.inputs], y[form.size], u[form.size];
#pragma GCC unroll 12
      for (int k = 0; k < form.inputs; ++k) x[k] = group.template read<entries>(k);
      if (stretched) {
        spill<form.inputs>(x, scratch);
        stretch_faraday(pack, group.coefficients, group.state, scratch);
      }
#pragma GCC unroll 6
      for (int i = 0; i < form.size; ++i) {
        y[i] = A::get(group.state, i);
#pragma GCC unroll 12
        for (int k = 0; k < form.inputs; ++k) y[i] = plus(y[i], -form.incidence[i][k], x[k]);
        A::put(group.state, i, y[i]);
      }
      if (!Layered) ahead.packs();
      respond_in_registers<form.size, form.first_coupled, form.end_coupled>(coefficients, y, u);
#pragma GCC unroll 12
      for (int k = 0; k < form.inputs; ++k) {
        x[k] = hn::Set(A::d, Real{-0.0});  // Unlike +0, the compiler may drop this from a sum.
#pragma GCC unroll 6
        for (int i = 0; i < form.size; ++i) x[k] = plus(x[k], form.incidence[i][k], u[i]);
      }
      if (stretched) {
        spill<form.inputs>(x, scratch);
        spill<form.size>(u, A::row(scratch, form.inputs));
        stretch_ampere(pack, group.coefficients, group.state, A::row(scratch, form.inputs), scratch);
#pragma GCC unroll 12
        for (int k = 0; k < form.inputs; ++k) x[k] = A::get(scratch, k);
      }
#pragma GCC unroll 12
      for (int k = 0; k < form.inputs; ++k) {
        if (!Layered && k == form.inputs / 2) ahead.packs();
        group.template add<entries>(k, x[k]);
      }
    });
  }

  template <int... Coupled>
  static HWY_INLINE bool known_nodes(const Pack<Real>& pack, const PackTask<Real>& task,
                                     std::integer_sequence<int, Coupled...>) {
    return ((pack.form == Coupled && (known_nodes<Coupled>(pack, task), true)) || ...);
  }

  template <int Coupled>
  static HWY_NOINLINE void known_nodes(const Pack<Real>& pack, const PackTask<Real>& task) {
    const int size = pack.size;
    for_each_group(pack, task, 1, [&](const Group& group, Lookahead& ahead) BARYWAVE_INLINED {
      ahead.packs();
      Coefficients coefficients = group.coefficients;
      V y[Coupled + 1], u[Coupled + 1];
#pragma GCC unroll 8
      for (int i = 0; i < Coupled; ++i)
        A::put(group.state, i, y[i] = A::get(group.state, i) + group.template read<Entries::plain>(i));
      respond_in_registers<Coupled, 0, Coupled>(coefficients, y, u);
#pragma GCC unroll 8
      for (int i = 0; i < Coupled; ++i) group.template add<Entries::plain>(i, u[i]);
      for (int i = Coupled; i < size; ++i) {
        const V own = A::get(group.state, i) + group.template read<Entries::plain>(i);
        A::put(group.state, i, own);
        group.template add<Entries::plain>(i, own * coefficients.next());
      }
    });
  }

  static HWY_INLINE V plus(V sum, int sign, V term) {
    return sign > 0 ? sum + term : sign < 0 ? sum - term : sum;
  }

  template <int Count>
  static HWY_INLINE void spill(const V* values, Real* rows) {
#pragma GCC unroll 12
    for (int k = 0; k < Count; ++k) A::put(rows, k, values[k]);
  }

  template <int Size, int FirstCoupled, int EndCoupled>
  static HWY_INLINE void respond_in_registers(Coefficients& coefficients, const V* y, V* u) {
#pragma GCC unroll 8
    for (int i = 0; i < Size; ++i) {
      u[i] = hn::Zero(A::d);
#pragma GCC unroll 8
      for (int j = FirstCoupled; j < EndCoupled; ++j) {
        if (j >= i || i >= EndCoupled) continue;
        const V entry = coefficients.next();
        u[i] = hn::MulAdd(entry, y[j], u[i]);
        u[j] = hn::MulAdd(entry, y[i], u[j]);
      }
      u[i] = hn::MulAdd(coefficients.next(), y[i], u[i]);
    }
  }

  static HWY_INLINE Coefficients after_filters(const Pack<Real>& pack, Coefficients coefficients) {
    if (pack.stretch != nullptr) coefficients.skip(9 * pack.stretch[0]);
    return coefficients;
  }

  static HWY_INLINE V sign_of(std::uint16_t entry) {
    static constexpr Real signs[2] = {1, -1};
    return hn::Set(A::d, signs[entry % 2]);
  }

  static HWY_INLINE void add_product(Real* rows, std::size_t number, V factor, V other) {
    A::put(rows, number, hn::MulAdd(factor, other, A::get(rows, number)));
  }

  /// Of one list of a pattern, which it moves past.
  static HWY_INLINE V signed_sum(const std::uint16_t*& pattern, const Real* rows) {
    V sum = hn::Zero(A::d);
    for (int left = *pattern++; left > 0; --left, ++pattern)
      sum = hn::MulAdd(sign_of(*pattern), A::get(rows, *pattern / 2), sum);
    return sum;
  }

  static HWY_INLINE void multiply(const std::uint16_t* pattern, int size, Coefficients& coefficients,
                                  const Real* y, Real* product) {
    for (int i = 0; i < size; ++i) {
      V sum = hn::Zero(A::d);
      for (int left = *pattern++; left > 0; --left)
        sum = hn::MulAdd(coefficients.next(), A::get(y, *pattern++), sum);
      A::put(product, i, sum);
    }
  }

  static HWY_INLINE void lose(const Pack<Real>& pack, Coefficients& coefficients, Real* y, Real* lost) {
    multiply(pack.decay, pack.size, coefficients, y, lost);
    for (int i = 0; i < pack.size; ++i) A::put(y, i, A::get(y, i) - A::get(lost, i));
  }

  /// u = B y. It pauses after every second row. A full B goes by pairs of rows, which halves the stores.
  template <class Pause>
  static HWY_INLINE void respond(const Pack<Real>& pack, Coefficients& coefficients, const Real* y, Real* u,
                                 const Pause& pause) {
    const int size = pack.size;
    int i = 0;
    for (; pack.full && i + 1 < size; i += 2, pause()) {
      Coefficients upper = coefficients;
      coefficients.skip(i + 1);
      const V first = A::get(y, i), second = A::get(y, i + 1);
      V first_sum = hn::Zero(A::d), second_sum = first_sum;
      for (int j = 0; j < i; ++j) {
        const V above = upper.next(), below = coefficients.next(), other = A::get(y, j);
        first_sum = hn::MulAdd(above, other, first_sum);
        second_sum = hn::MulAdd(below, other, second_sum);
        A::put(u, j, hn::MulAdd(below, second, hn::MulAdd(above, first, A::get(u, j))));
      }
      const V between = coefficients.next();
      A::put(u, i, hn::MulAdd(between, second, hn::MulAdd(upper.next(), first, first_sum)));
      A::put(u, i + 1, hn::MulAdd(between, first, hn::MulAdd(coefficients.next(), second, second_sum)));
    }
    for (const std::uint16_t* pattern = pack.response + i * (i + 1) / 2; i < size; ++i) {
      const V own = A::get(y, i);
      V sum = hn::Zero(A::d);
      for (int left = *pattern++; left > 0; --left, ++pattern) {
        const V entry = coefficients.next();
        sum = hn::MulAdd(entry, A::get(y, *pattern), sum);
        add_product(u, *pattern, entry, own);
      }
      A::put(u, i, hn::MulAdd(coefficients.next(), own, sum));
      if (i % 2 == 1) pause();
    }
  }

  static HWY_INLINE void remember(const Pack<Real>& pack, Coefficients coefficients, Real* state,
                                  const Real* u) {
    Real* drawn = A::row(state, pack.size);
    Real* memory = A::row(drawn, pack.size);
    for (int k = 0; k < pack.size; ++k) A::put(drawn, k, hn::Zero(A::d));
    for (const PackPoles<Real>& term : pack.poles) {
      const std::uint16_t* pattern = term.pattern;
      for (int j = 0; j < pack.size; ++j) {
        int left = *pattern++;
        if (left == 0) continue;
        const V own = A::get(u, j), current = hn::MulAdd(hn::Set(A::d, term.poles->conductance), own,
                                                         step_poles(A::d, *term.poles, own, memory));
        for (; left > 0; --left, ++pattern) add_product(drawn, *pattern, coefficients.next(), current);
      }
    }
  }

  /// The two edges at a face's ends make its difference along the axis.
  static HWY_INLINE void stretch_faraday(const Pack<Real>& pack, Coefficients filters, Real* state,
                                         const Real* x) {
    const std::uint16_t* pattern = pack.stretch;
    Real* memory = A::row(state, pack.size);
    for (int axes = *pattern++; axes > 0; --axes, filters.skip(6)) {
      const Filter middle(filters);
      for (int left = *pattern++; left > 0; --left, pattern += 3, memory = A::row(memory, 3)) {
        const V difference = hn::MulAdd(sign_of(pattern[2]), A::get(x, pattern[2] / 2),
                                        sign_of(pattern[1]) * A::get(x, pattern[1] / 2));
        A::put(state, pattern[0], A::get(state, pattern[0]) - middle.added(difference, memory));
      }
    }
  }

  /// The filter is linear, so each cell can apply that of an edge to its own part of the edge's difference.
  static HWY_INLINE void stretch_ampere(const Pack<Real>& pack, Coefficients filters, Real* state,
                                        const Real* u, Real* x) {
    const std::uint16_t* pattern = pack.stretch;
    Real* memory = A::row(state, pack.size);
    for (int axes = *pattern++; axes > 0; --axes) {
      filters.skip(3);
      const Filter lower(filters), upper(filters);
      for (int left = *pattern++; left > 0; --left, pattern += 3, memory = A::row(memory, 3)) {
        const V h = A::get(u, pattern[0]);
        add_product(x, pattern[1] / 2, sign_of(pattern[1]), lower.added(h, A::row(memory, 1)));
        add_product(x, pattern[2] / 2, sign_of(pattern[2]), upper.added(h, A::row(memory, 2)));
      }
    }
  }
};

/// Calls `visit(sweep, pack)` with the kind of `PackSweep` that fits each pack.
template <class Real, class Visit>
HWY_INLINE void for_each_pack(const PackTask<Real>& task, const Visit& visit) {
  constexpr int lanes = PackAccess<Real, 1, false>::lanes;
  for (const Pack<Real>& pack : task.packs) {
    // NOLINTBEGIN(bugprone-branch-clone): some are alike where a register has fewer than four lanes
    if (pack.layered) {
      visit(PackSweep<Real, 1, true>(), pack);
    } else if (task.copies == 1) {
      visit(PackSweep<Real, 1, false>(), pack);
    } else if (task.copies == 2) {
      visit(PackSweep<Real, std::min(2, lanes), false>(), pack);
    } else {
      visit(PackSweep<Real, std::min(4, lanes), false>(), pack);
    }
    // NOLINTEND(bugprone-branch-clone)
  }
}

template <class Real>
void sweep_packs(const PackTask<Real>& task) {
  for_each_pack(task, [&](auto sweep, const Pack<Real>& pack) BARYWAVE_INLINED {
    constexpr int ahead = 8 * sizeof(pack);
    for (const int offset : {ahead, ahead + line_bytes})
      __builtin_prefetch(reinterpret_cast<const char*>(&pack) + offset);
    __builtin_prefetch(pack.lines + 8 * line_bytes / sizeof(*pack.lines));
    for (const std::uint32_t line : std::span(pack.lines, pack.fresh))
      std::memset(reinterpret_cast<char*>(task.out) + std::size_t{line} * line_bytes, 0, line_bytes);
    for (int group = 0; task.forget && group < pack.groups; ++group)
      std::fill_n(pack.state + group * pack.stride, pack.size * PackAccess<Real, 1, false>::lanes, Real{0});
    sweep.run(pack, task);
  });
}

template <class Real>
double energy_of_packs(const PackTask<Real>& task, int copy) {
  double sum = 0;
  for_each_pack(task, [&](auto sweep, const Pack<Real>& pack)
                          BARYWAVE_INLINED { sum += sweep.energy(pack, task, copy); });
  return sum;
}

template <class Real>
void choose_packs(PackKernels<Real>& kernels) {
  kernels = {sweep_packs<Real>, energy_of_packs<Real>, static_cast<int>(PackAccess<Real, 1, false>::lanes)};
}
void choose_single_packs(PackKernels<float>& kernels) { choose_packs(kernels); }
void choose_double_packs(PackKernels<double>& kernels) { choose_packs(kernels); }

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace barywave {

HWY_EXPORT(choose_single_packs);
HWY_EXPORT(choose_double_packs);

void choose_kernels(PackKernels<float>& kernels) { HWY_DYNAMIC_DISPATCH(choose_single_packs)(kernels); }
void choose_kernels(PackKernels<double>& kernels) { HWY_DYNAMIC_DISPATCH(choose_double_packs)(kernels); }

}  // namespace barywave
#endif
