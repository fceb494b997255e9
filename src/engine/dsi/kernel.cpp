#include "engine/dsi/kernel.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "engine/dsi/kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "engine/pole_kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
class PackSweep {
  using D = hn::CappedTag<Real, 64 / sizeof(Real)>;
  using V = hn::Vec<D>;
  using Indices = hn::RebindToSigned<D>;
  static constexpr D d{};
  static constexpr Indices di{};

 public:
  static void run(std::span<const Pack<Real>> packs, const Real* in, Real* out, Real* scratch) {
    for (std::size_t p = 0; p < packs.size(); ++p) {
      Lookahead ahead(packs[std::min(p + 2, packs.size() - 1)], 2 * packs[p].inputs);
      run(packs[p], in, out, scratch, ahead);
    }
  }

  static HWY_INLINE std::size_t lanes() { return hn::Lanes(d); }

 private:
  /// Asks for a later pack in portions. Gathers and scatters fill the processor's queues, so that it would
  /// not get to those loads by itself, and memory would idle meanwhile.
  class Lookahead {
   public:
    HWY_INLINE Lookahead(const Pack<Real>& pack, int portions)
        : next_(reinterpret_cast<const char*>(pack.edges)),
          end_(next_ + pack.bytes),
          lines_(pack.bytes / (64 * portions) + 1) {}

    HWY_INLINE void fetch() {
      for (int line = 0; line < lines_ && next_ < end_; ++line, next_ += 64) __builtin_prefetch(next_);
    }

   private:
    const char* next_;
    const char* end_;
    int lines_;
  };

  static HWY_INLINE void run(const Pack<Real>& pack, const Real* in, Real* out, Real* scratch,
                             Lookahead& ahead) {
    const std::size_t room = lanes() * std::max(pack.inputs, pack.size);
    Real* x = scratch;
    Real* u = scratch + room;
    const Real* coefficients = pack.coefficients;
    if (pack.decay != nullptr) decay(pack, coefficients, u);
    if (pack.incidence == nullptr) {
      for (int k = 0; k < pack.size; ++k) {
        ahead.fetch();
        put(pack.state, k, get(pack.state, k) + hn::GatherIndex(d, in, indices(pack, k)));
      }
      for (int k = 0; !pack.poles.empty() && k < pack.size; ++k)
        put(pack.state, k, get(pack.state, k) - get(pack.state, pack.size + k));
      respond(pack, coefficients, u);
      if (!pack.poles.empty()) remember(pack, coefficients, u);
      scatter<0>(pack, u, out, ahead);
      return;
    }
    for (int k = 0; k < pack.inputs; ++k) {
      ahead.fetch();
      const auto bits = indices(pack, k);
      put(x, k, with_signs(hn::GatherIndex(d, in, hn::ShiftRight<1>(bits)), bits));
    }
    circulate(pack, x);
    respond(pack, coefficients, u);
    distribute(pack, u, x);
    scatter<1>(pack, x, out, ahead);
  }

  static HWY_INLINE V get(const Real* rows, std::size_t row) { return hn::Load(d, rows + row * lanes()); }
  static HWY_INLINE void put(Real* rows, std::size_t row, V value) {
    hn::Store(value, d, rows + row * lanes());
  }
  static HWY_INLINE V next(const Real*& coefficients) {
    return hn::Load(d, std::exchange(coefficients, coefficients + lanes()));
  }

  static HWY_INLINE hn::Vec<Indices> indices(const Pack<Real>& pack, std::size_t k) {
    const auto narrow = hn::LoadU(hn::Rebind<std::int32_t, D>(), pack.edges + k * lanes());
    if constexpr (sizeof(Real) == 4) {
      return narrow;
    } else {
      return hn::PromoteTo(di, narrow);
    }
  }

  static HWY_INLINE V with_signs(V value, hn::Vec<Indices> bits) {
    return hn::Xor(value, hn::BitCast(d, hn::ShiftLeft<8 * sizeof(Real) - 1>(bits)));
  }

  static HWY_INLINE V sign_of(std::uint16_t entry) {
    static constexpr Real signs[2] = {1, -1};
    return hn::Set(d, signs[entry % 2]);
  }

  static HWY_INLINE void decay(const Pack<Real>& pack, const Real*& coefficients, Real* lost) {
    const std::uint16_t* pattern = pack.decay;
    for (int i = 0; i < pack.size; ++i) {
      V sum = hn::Zero(d);
      for (int left = *pattern++; left > 0; --left)
        sum = hn::MulAdd(next(coefficients), get(pack.state, *pattern++), sum);
      put(lost, i, sum);
    }
    for (int i = 0; i < pack.size; ++i) put(pack.state, i, get(pack.state, i) - get(lost, i));
  }

  static HWY_INLINE void circulate(const Pack<Real>& pack, const Real* x) {
    const std::uint16_t* pattern = pack.incidence;
    for (int i = 0; i < pack.size; ++i) {
      V sum = hn::Zero(d);
      for (int left = *pattern++; left > 0; --left, ++pattern)
        sum = hn::MulAdd(sign_of(*pattern), get(x, *pattern / 2), sum);
      put(pack.state, i, get(pack.state, i) - sum);
    }
  }

  static HWY_INLINE void respond(const Pack<Real>& pack, const Real*& coefficients, Real* u) {
    const std::uint16_t* pattern = pack.response;
    const Real* state = pack.state;
    for (int i = 0; i < pack.size; ++i) {
      const V y = get(state, i);
      V sum = hn::Zero(d);
      for (int left = *pattern++; left > 0; --left) {
        const V entry = next(coefficients);
        const std::size_t j = *pattern++;
        sum = hn::MulAdd(entry, get(state, j), sum);
        put(u, j, hn::MulAdd(entry, y, get(u, j)));
      }
      put(u, i, hn::MulAdd(next(coefficients), y, sum));
    }
  }

  static HWY_INLINE void remember(const Pack<Real>& pack, const Real* coefficients, const Real* u) {
    Real* drawn = pack.state + pack.size * lanes();
    Real* memory = drawn + pack.size * lanes();
    for (int k = 0; k < pack.size; ++k) put(drawn, k, hn::Zero(d));
    for (const PackPoles<Real>& term : pack.poles) {
      const std::uint16_t* pattern = term.pattern;
      for (int j = 0; j < pack.size; ++j) {
        int left = *pattern++;
        if (left == 0) continue;
        const V current = step_poles(d, term.poles, get(u, j), memory);
        for (; left > 0; --left, ++pattern)
          put(drawn, *pattern, hn::MulAdd(next(coefficients), current, get(drawn, *pattern)));
      }
    }
  }

  static HWY_INLINE void distribute(const Pack<Real>& pack, const Real* u, Real* x) {
    for (int k = 0; k < pack.inputs; ++k) put(x, k, hn::Zero(d));
    const std::uint16_t* pattern = pack.incidence;
    for (int i = 0; i < pack.size; ++i) {
      const V value = get(u, i);
      for (int left = *pattern++; left > 0; --left, ++pattern)
        put(x, *pattern / 2, hn::MulAdd(sign_of(*pattern), value, get(x, *pattern / 2)));
    }
    for (int k = 0; k < pack.inputs; ++k) put(x, k, with_signs(get(x, k), indices(pack, k)));
  }

  /// Lane by lane, since two lanes may share an edge.
  template <int SignBits>
  static HWY_INLINE void scatter(const Pack<Real>& pack, const Real* HWY_RESTRICT values,
                                 Real* HWY_RESTRICT out, Lookahead& ahead) {
    const std::int32_t* edges = pack.edges;
    const std::size_t width = lanes();
    for (int k = 0; k < pack.inputs; ++k, edges += width, values += width) {
      ahead.fetch();
#pragma GCC unroll 16
      for (std::size_t lane = 0; lane < width; ++lane)
        out[static_cast<std::uint32_t>(edges[lane]) >> SignBits] += values[lane];
    }
  }
};

void sweep_single(std::span<const Pack<float>> packs, const float* in, float* out, float* scratch) {
  PackSweep<float>::run(packs, in, out, scratch);
}

void sweep_double(std::span<const Pack<double>> packs, const double* in, double* out, double* scratch) {
  PackSweep<double>::run(packs, in, out, scratch);
}

int lane_count(bool single) {
  return static_cast<int>(single ? PackSweep<float>::lanes() : PackSweep<double>::lanes());
}

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace barywave {

HWY_EXPORT(sweep_single);
HWY_EXPORT(sweep_double);
HWY_EXPORT(lane_count);

void sweep(std::span<const Pack<float>> packs, const float* in, float* out, float* scratch) {
  HWY_DYNAMIC_DISPATCH(sweep_single)(packs, in, out, scratch);
}

void sweep(std::span<const Pack<double>> packs, const double* in, double* out, double* scratch) {
  HWY_DYNAMIC_DISPATCH(sweep_double)(packs, in, out, scratch);
}

int pack_lanes(std::size_t real_bytes) {
  return HWY_DYNAMIC_DISPATCH(lane_count)(real_bytes == sizeof(float));
}

}  // namespace barywave
#endif
