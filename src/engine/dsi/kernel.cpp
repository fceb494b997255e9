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

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {

template <class Real, int Copies, bool Layered>
class PackSweep {
  using A = PackAccess<Real, Copies, Layered>;
  using Row = typename A::Row;
  using V = typename A::V;
  using Coefficients = typename A::Coefficients;

 public:
  static HWY_INLINE void run(const Pack<Real>& pack, const PackTask<Real>& task, Lookahead& ahead) {
    if (pack.incidence != nullptr) {
      if (!Layered && pack.form == 0) return known_cells<0>(pack, task, ahead);
      if (pack.form == 1) return known_cells<1>(pack, task, ahead);
      if (Copies == 1 && pack.form == 2) return known_cells<2>(pack, task, ahead);
      if (Layered && pack.form == 3) return known_cells<3>(pack, task, ahead);
    } else if constexpr (Layered) {
      if (known_nodes(pack, task, std::make_integer_sequence<int, most_coupled + 1>())) return;
    }
    interpret(pack, task, ahead);
  }

  static HWY_NOINLINE void interpret(const Pack<Real>& pack, const PackTask<Real>& task, Lookahead& ahead) {
    const int size = pack.size, inputs = pack.inputs;
    Real* x = task.scratch;
    Real* u = A::row(x, std::max(inputs, size));
    Real* y = pack.state;
    const Coefficients filters{pack.coefficients, task.pool};
    Coefficients coefficients = after_filters(pack, filters);
    for (int i = 0; task.forget && i < size; ++i) A::put(y, i, Row::zero());
    if (pack.decay != nullptr) {
      multiply(pack.decay, size, coefficients, y, u);
      for (int i = 0; i < size; ++i) A::put(y, i, A::get(y, i) - A::get(u, i));
    }
    if (pack.incidence == nullptr) {
      A::template gather<0>(pack, task.in, x, ahead);
      for (int k = 0; k < size; ++k) A::put(y, k, A::get(y, k) + A::get(x, k));
      for (int k = 0; !pack.poles.empty() && k < size; ++k) A::put(y, k, A::get(y, k) - A::get(y, size + k));
      respond(pack.response, size, coefficients, y, u, &ahead);
      if (!pack.poles.empty()) remember(pack, coefficients, u);
      return A::template scatter<0>(pack, u, task.out, ahead);
    }
    A::template gather<1>(pack, task.in, x, ahead);
    const std::uint16_t* pattern = pack.incidence;
    for (int i = 0; i < size; ++i) A::put(y, i, A::get(y, i) - signed_sum(pattern, x));
    if (pack.stretch != nullptr) stretch_faraday(pack, filters, x);
    respond(pack.response, size, coefficients, y, u);
    pattern = pack.spread;
    for (int k = 0; k < inputs; ++k) A::put(x, k, signed_sum(pattern, u));
    if (pack.stretch != nullptr) stretch_ampere(pack, filters, u, x);
    A::template scatter<1>(pack, x, task.out, ahead);
  }

  static double energy(const Pack<Real>& pack, const PackTask<Real>& task, int copy) {
    Real* lost = task.scratch;
    Real* u = A::row(lost, pack.size);
    Coefficients coefficients = after_filters(pack, {pack.coefficients, task.pool});
    if (pack.decay != nullptr) multiply(pack.decay, pack.size, coefficients, pack.state, lost);
    respond(pack.response, pack.size, coefficients, pack.state, u);
    V sum = hn::Zero(A::d);
    for (int i = 0; i < pack.size; ++i) {
      const V y = A::get(pack.state, i).of[copy];
      sum = hn::MulAdd(pack.decay == nullptr ? y : y - hn::Set(A::d, Real{0.5}) * A::get(lost, i).of[copy],
                       A::get(u, i).of[copy], sum);
    }
    return hn::GetLane(hn::SumOfLanes(A::d, sum));
  }

 private:
  /// One `StretchFilter` for each lane.
  struct Filter {
    V now, keep, feed;

    explicit HWY_INLINE Filter(Coefficients& from) : now(from.next()), keep(from.next()), feed(from.next()) {}

    HWY_INLINE Row added(const Row& difference, Real* memory) const {
      const Row before = A::get(memory, 0);
      A::put(memory, 0, (before * keep).plus(feed, difference));
      return before.plus(now, difference);
    }
  };

  /// What `interpret` does, with all loops unrolled.
  template <int Form>
  static HWY_NOINLINE void known_cells(const Pack<Real>& pack, const PackTask<Real>& task, Lookahead& ahead) {
    constexpr CellForm form = cell_forms[Form];
    Real *scratch = task.scratch, *state = pack.state, *out = task.out;
    const std::int32_t* edges = pack.edges;
    const Coefficients filters{pack.coefficients, task.pool};
    const bool stretched = pack.stretch != nullptr;
    Coefficients coefficients = after_filters(pack, filters);
    if (task.forget) std::memset(state, 0, sizeof(Row) * form.size);
    if (!Layered || stretched) A::template gather<1>(pack, task.in, scratch, ahead);
    if (stretched) stretch_faraday(pack, filters, scratch);
    Row y[form.size], u[form.size];
#pragma GCC unroll 6
    for (int i = 0; i < form.size; ++i) y[i] = A::get(state, i);
#pragma GCC unroll 12
    for (int k = 0; k < form.inputs; ++k) {
      const Row x = Layered ? Row{{A::template column<1>(edges[k], task.in)}} : A::get(scratch, k);
#pragma GCC unroll 6
      for (int i = 0; i < form.size; ++i)
        y[i] = form.incidence[i][k] > 0 ? y[i] - x : form.incidence[i][k] < 0 ? y[i] + x : y[i];
    }
#pragma GCC unroll 6
    for (int i = 0; i < form.size; ++i) A::put(state, i, y[i]);
    respond_in_registers<form.size, form.first_coupled, form.end_coupled>(coefficients, y, u);
#pragma GCC unroll 12
    for (int k = 0; k < form.inputs; ++k) {
      Row sum = Row::zero();
#pragma GCC unroll 6
      for (int i = 0; i < form.size; ++i)
        sum = form.incidence[i][k] > 0 ? sum + u[i] : form.incidence[i][k] < 0 ? sum - u[i] : sum;
      Layered && !stretched ? A::template add_to_column<1>(edges[k], sum.of[0], out)
                            : A::put(scratch, k, sum);
    }
    if (stretched) {
#pragma GCC unroll 6
      for (int i = 0; i < form.size; ++i) A::put(scratch, form.inputs + i, u[i]);
      stretch_ampere(pack, filters, A::row(scratch, form.inputs), scratch);
    }
    if (!Layered || stretched) A::template scatter<1>(pack, scratch, out, ahead);
  }

  template <int... Coupled>
  static HWY_INLINE bool known_nodes(const Pack<Real>& pack, const PackTask<Real>& task,
                                     std::integer_sequence<int, Coupled...>) {
    return ((pack.form == Coupled && (known_nodes<Coupled>(pack, task), true)) || ...);
  }

  template <int Coupled>
  static HWY_NOINLINE void known_nodes(const Pack<Real>& pack, const PackTask<Real>& task) {
    Real *state = pack.state, *out = task.out;
    const Real* in = task.in;
    const std::int32_t* edges = pack.edges;
    const int size = pack.size;
    Coefficients coefficients{pack.coefficients, task.pool};
    if (task.forget) std::memset(state, 0, sizeof(Row) * size);
    Row y[Coupled + 1], u[Coupled + 1];
#pragma GCC unroll 8
    for (int i = 0; i < Coupled; ++i)
      A::put(state, i, y[i] = A::get(state, i) + Row{{A::template column<0>(edges[i], in)}});
    respond_in_registers<Coupled, 0, Coupled>(coefficients, y, u);
#pragma GCC unroll 8
    for (int i = 0; i < Coupled; ++i) A::template add_to_column<0>(edges[i], u[i].of[0], out);
    for (int i = Coupled; i < size; ++i) {
      const Row own = A::get(state, i) + Row{{A::template column<0>(edges[i], in)}};
      A::put(state, i, own);
      A::template add_to_column<0>(edges[i], own.of[0] * coefficients.next(), out);
    }
  }

  template <int Size, int FirstCoupled, int EndCoupled>
  static HWY_INLINE void respond_in_registers(Coefficients& coefficients, const Row* y, Row* u) {
#pragma GCC unroll 8
    for (int i = 0; i < Size; ++i) {
      u[i] = Row::zero();
#pragma GCC unroll 8
      for (int j = FirstCoupled; j < EndCoupled; ++j) {
        if (j >= i || i >= EndCoupled) continue;
        const V entry = coefficients.next();
        u[i] = u[i].plus(entry, y[j]);
        u[j] = u[j].plus(entry, y[i]);
      }
      u[i] = u[i].plus(coefficients.next(), y[i]);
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

  /// Of one list of a pattern, which it moves past.
  static HWY_INLINE Row signed_sum(const std::uint16_t*& pattern, const Real* rows) {
    Row sum = Row::zero();
    for (int left = *pattern++; left > 0; --left, ++pattern)
      sum = sum.plus(sign_of(*pattern), A::get(rows, *pattern / 2));
    return sum;
  }

  static HWY_INLINE void multiply(const std::uint16_t* pattern, int size, Coefficients& coefficients,
                                  const Real* y, Real* product) {
    for (int i = 0; i < size; ++i) {
      Row sum = Row::zero();
      for (int left = *pattern++; left > 0; --left)
        sum = sum.plus(coefficients.next(), A::get(y, *pattern++));
      A::put(product, i, sum);
    }
  }

  static HWY_INLINE void respond(const std::uint16_t* pattern, int size, Coefficients& coefficients,
                                 const Real* y, Real* u, Lookahead* ahead = nullptr) {
    for (int i = 0; i < size; ++i) {
      if (!Layered && Copies == 1 && ahead != nullptr) ahead->fetch();
      const Row own = A::get(y, i);
      Row sum = Row::zero();
      for (int left = *pattern++; left > 0; --left) {
        const V entry = coefficients.next();
        const std::size_t j = *pattern++;
        sum = sum.plus(entry, A::get(y, j));
        A::put(u, j, A::get(u, j).plus(entry, own));
      }
      A::put(u, i, sum.plus(coefficients.next(), own));
    }
  }

  static HWY_INLINE void remember(const Pack<Real>& pack, Coefficients coefficients, const Real* u) {
    Real* drawn = A::row(pack.state, pack.size);
    Real* memory = A::row(drawn, pack.size);
    for (int k = 0; k < pack.size; ++k) A::put(drawn, k, Row::zero());
    for (const PackPoles<Real>& term : pack.poles) {
      const std::uint16_t* pattern = term.pattern;
      for (int j = 0; j < pack.size; ++j) {
        int left = *pattern++;
        if (left == 0) continue;
        Row current = A::get(u, j);
#pragma GCC unroll 4
        for (V& own : current.of)
          own = hn::MulAdd(hn::Set(A::d, term.poles->conductance), own,
                           step_poles(A::d, *term.poles, own, memory));
        for (; left > 0; --left, ++pattern)
          A::put(drawn, *pattern, A::get(drawn, *pattern).plus(coefficients.next(), current));
      }
    }
  }

  /// The two edges at a face's ends make its difference along the axis.
  static HWY_INLINE void stretch_faraday(const Pack<Real>& pack, Coefficients filters, const Real* x) {
    const std::uint16_t* pattern = pack.stretch;
    Real* memory = A::row(pack.state, pack.size);
    for (int axes = *pattern++; axes > 0; --axes, filters.skip(6)) {
      const Filter middle(filters);
      for (int left = *pattern++; left > 0; --left, pattern += 3, memory = A::row(memory, 3)) {
        const Row difference = (A::get(x, pattern[1] / 2) * sign_of(pattern[1]))
                                   .plus(sign_of(pattern[2]), A::get(x, pattern[2] / 2));
        A::put(pack.state, pattern[0], A::get(pack.state, pattern[0]) - middle.added(difference, memory));
      }
    }
  }

  /// The filter is linear, so each cell can apply that of an edge to its own part of the edge's difference.
  static HWY_INLINE void stretch_ampere(const Pack<Real>& pack, Coefficients filters, const Real* u,
                                        Real* x) {
    const std::uint16_t* pattern = pack.stretch;
    Real* memory = A::row(pack.state, pack.size);
    for (int axes = *pattern++; axes > 0; --axes) {
      filters.skip(3);
      const Filter lower(filters), upper(filters);
      for (int left = *pattern++; left > 0; --left, pattern += 3, memory = A::row(memory, 3)) {
        const Row h = A::get(u, pattern[0]);
        A::put(x, pattern[1] / 2,
               A::get(x, pattern[1] / 2).plus(sign_of(pattern[1]), lower.added(h, A::row(memory, 1))));
        A::put(x, pattern[2] / 2,
               A::get(x, pattern[2] / 2).plus(sign_of(pattern[2]), upper.added(h, A::row(memory, 2))));
      }
    }
  }
};

/// Asks for the numbers of one later pack, and for the columns of a nearer one, whose numbers have come.
template <class Real>
HWY_INLINE void fetch_layers(const Pack<Real>* pack, const PackTask<Real>& task) {
  const Pack<Real>& far = pack[packs_ahead];
  for (int at = 0; at < far.bytes; at += 64)
    __builtin_prefetch(reinterpret_cast<const char*>(far.edges) + at);
  const Pack<Real>& near = pack[packs_ahead / 2];
  const int sign_bits = pack->incidence != nullptr ? 1 : 0;
  for (int k = 0; k < near.inputs; ++k) __builtin_prefetch(task.in + (near.edges[k] >> sign_bits));
}

template <class Real, int Copies>
void sweep_copies(const PackTask<Real>& shared) {
  const PackTask<Real> task = shared;
  for (std::size_t p = 0; p < task.packs.size(); ++p) {
    const Pack<Real>& pack = task.packs[p];
    const Pack<Real>& later = task.packs.data()[p + 2];
    Lookahead ahead(later.edges, later.bytes, 2 * pack.inputs);
    if constexpr (Copies == 1) {
      if (pack.layered) {
        fetch_layers(task.packs.data() + p, task);
        PackSweep<Real, 1, true>::run(pack, task, ahead);
        continue;
      }
    }
    PackSweep<Real, Copies, false>::run(pack, task, ahead);
  }
}

template <class Real>
void sweep_packs(const PackTask<Real>& task) {
  (task.copies == 1   ? sweep_copies<Real, 1>
   : task.copies == 2 ? sweep_copies<Real, 2>
                      : sweep_copies<Real, 4>)(task);
}

template <class Real>
double energy_of_packs(const PackTask<Real>& task, int copy) {
  double sum = 0;
  for (const Pack<Real>& pack : task.packs) {
    sum += (pack.layered       ? PackSweep<Real, 1, true>::energy
            : task.copies == 1 ? PackSweep<Real, 1, false>::energy
            : task.copies == 2 ? PackSweep<Real, 2, false>::energy
                               : PackSweep<Real, 4, false>::energy)(pack, task, copy);
  }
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
