// Highway includes a kernel's file once for each instruction set, and this with it: hence the toggle.
#if defined(BARYWAVE_PACK_ACCESS) == defined(HWY_TARGET_TOGGLE)
#ifdef BARYWAVE_PACK_ACCESS
#undef BARYWAVE_PACK_ACCESS
#else
#define BARYWAVE_PACK_ACCESS
#endif

#include <hwy/highway.h>

#include <array>
#include <cstring>
#include <utility>

#include "engine/dsi/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Asks for a later pack in portions. Gathers and scatters fill the processor's queues, so that it would
/// not get to those loads by itself, and memory would idle meanwhile.
class Lookahead {
 public:
  HWY_INLINE Lookahead(const void* start, int bytes, int portions)
      : next_(static_cast<const char*>(start)), end_(next_ + bytes), portions_(portions) {}

  HWY_INLINE void fetch() {
    if (lines_ == 0) lines_ = static_cast<int>(end_ - next_) / (64 * portions_) + 1;
    for (int line = 0; line < lines_ && next_ < end_; ++line, next_ += 64) __builtin_prefetch(next_);
  }

 private:
  const char* next_;
  const char* end_;
  int portions_;
  int lines_ = 0;
};

/// How a pack's numbers get into registers, and out of them.
template <class Real, int Copies, bool Layered>
struct PackAccess {
  using D = hn::CappedTag<Real, 64 / sizeof(Real)>;
  using V = hn::Vec<D>;
  static constexpr D d{};
  static constexpr std::size_t lanes = hn::MaxLanes(d);

  /// One value of each lane, in each copy of the fields.
  struct Row {
    V of[Copies];

    static HWY_INLINE Row zero() {
      Row result;
#pragma GCC unroll 4
      for (V& own : result.of) own = hn::Zero(d);
      return result;
    }

    HWY_INLINE Row plus(V factor, Row other) const {
#pragma GCC unroll 4
      for (int c = 0; c < Copies; ++c) other.of[c] = hn::MulAdd(factor, other.of[c], of[c]);
      return other;
    }

    HWY_INLINE Row operator*(V factor) const {
      Row result;
#pragma GCC unroll 4
      for (int c = 0; c < Copies; ++c) result.of[c] = of[c] * factor;
      return result;
    }

    HWY_INLINE Row operator+(const Row& other) const { return plus(hn::Set(d, 1), other); }
    HWY_INLINE Row operator-(const Row& other) const { return plus(hn::Set(d, -1), other); }
  };

  struct Coefficients {
    const Real* at;
    const Real* pool;

    HWY_INLINE void skip(int count) { at += count * (Layered ? 2 : lanes); }

    HWY_INLINE V next() {
      const Real* own = at;
      skip(1);
      if constexpr (!Layered) return hn::Load(d, own);
      std::uint32_t offset = 0;
      std::memcpy(&offset, own + 1, sizeof(offset));
      return hn::Set(d, own[0]) * hn::Load(d, pool + offset);
    }
  };

  static HWY_INLINE Real* row(Real* rows, std::size_t number) { return rows + number * Copies * lanes; }

  static HWY_INLINE Row get(const Real* rows, std::size_t number) {
    Row result;
#pragma GCC unroll 4
    for (int c = 0; c < Copies; ++c) result.of[c] = hn::Load(d, rows + (number * Copies + c) * lanes);
    return result;
  }

  static HWY_INLINE void put(Real* rows, std::size_t number, const Row& value) {
#pragma GCC unroll 4
    for (int c = 0; c < Copies; ++c) hn::Store(value.of[c], d, rows + (number * Copies + c) * lanes);
  }

  template <int SignBits>
  static HWY_INLINE V column(std::int32_t edge, const Real* in) {
    return signed_by<SignBits>(edge, hn::LoadU(d, in + (edge >> SignBits)));
  }

  /// A register that lies one level off is added to the two that it overlaps. Loads of either would else have
  /// to wait until the store had reached the cache.
  template <int SignBits>
  static HWY_INLINE void add_to_column(std::int32_t edge, V values, Real* out) {
    const std::size_t first = edge >> SignBits, off = first % lanes;
    Real* target = out + first - off;
    values = signed_by<SignBits>(edge, values);
    if (off == 0) return hn::Store(hn::Load(d, target) + values, d, target);
    using Index = hwy::MakeSigned<Real>;
    static constexpr std::array<Index, 2 * lanes> twice = [] {
      std::array<Index, 2 * lanes> order{};
      for (std::size_t k = 0; k < order.size(); ++k) order[k] = k % lanes;
      return order;
    }();
    const V turned = hn::TableLookupLanes(values, hn::SetTableIndices(d, twice.data() + lanes - off));
    const auto beyond = hn::FirstN(d, off);
    hn::Store(hn::Load(d, target) + hn::IfThenZeroElse(beyond, turned), d, target);
    hn::Store(hn::Load(d, target + lanes) + hn::IfThenElseZero(beyond, turned), d, target + lanes);
  }

  /// Reads the pack's edges into rows. One load fetches an edge of all the copies.
  template <int SignBits>
  static HWY_INLINE void gather(const Pack<Real>& pack, const Real* HWY_RESTRICT in, Real* HWY_RESTRICT rows,
                                Lookahead& ahead) {
    const std::int32_t* edges = pack.edges;
    for (int k = 0, inputs = pack.inputs; k < inputs; ++k) {
      if constexpr (Layered) {
        hn::Store(column<SignBits>(pack.edges[k], in), d, row(rows, k));
      } else if constexpr (Copies == 1) {
        if (SignBits > 0) ahead.fetch();
        put(rows, k,
            with_signs<SignBits>({{hn::GatherIndex(d, in, hn::ShiftRight<SignBits>(indices(pack, k)))}}, pack,
                                 k));
      } else {
        ahead.fetch();
#pragma GCC unroll 16
        for (std::size_t lane = 0; lane < lanes; ++lane)
          std::memcpy(row(rows, k) + lane * Copies, in + slot<SignBits>(edges[k * lanes + lane]),
                      Copies * sizeof(Real));
      }
    }
    for (int k = 0; Copies > 1 && k < pack.inputs; ++k) {
      Row r = get(rows, k);
      if constexpr (Copies == 2) hn::LoadInterleaved2(d, row(rows, k), r.of[0], r.of[1]);
      if constexpr (Copies == 4) hn::LoadInterleaved4(d, row(rows, k), r.of[0], r.of[1], r.of[2], r.of[3]);
      put(rows, k, with_signs<SignBits>(r, pack, k));
    }
  }

  /// Adds rows to the pack's edges, and spoils them. Gathered lanes go one by one, since two may share an
  /// edge.
  template <int SignBits>
  static HWY_INLINE void scatter(const Pack<Real>& pack, Real* HWY_RESTRICT rows, Real* HWY_RESTRICT out,
                                 Lookahead& ahead) {
    const std::int32_t* edges = pack.edges;
    if constexpr (Layered) {
      for (int k = 0; k < pack.inputs; ++k) add_to_column<SignBits>(edges[k], hn::Load(d, row(rows, k)), out);
      return;
    }
    for (int k = 0; (SignBits > 0 || Copies > 1) && k < pack.inputs; ++k) {
      const Row r = with_signs<SignBits>(get(rows, k), pack, k);
      if constexpr (Copies == 1) put(rows, k, r);
      if constexpr (Copies == 2) hn::StoreInterleaved2(r.of[0], r.of[1], d, row(rows, k));
      if constexpr (Copies == 4) hn::StoreInterleaved4(r.of[0], r.of[1], r.of[2], r.of[3], d, row(rows, k));
    }
    constexpr hn::CappedTag<Real, Copies> narrow;
    for (int k = 0; k < pack.inputs; ++k, edges += lanes) {
      ahead.fetch();
#pragma GCC unroll 16
      for (std::size_t lane = 0; lane < lanes; ++lane, rows += Copies) {
        Real* target = out + slot<SignBits>(edges[lane]);
        if constexpr (Copies == 1) *target += *rows;
        for (std::size_t c = 0; Copies > 1 && c < Copies; c += hn::MaxLanes(narrow))
          hn::StoreU(hn::LoadU(narrow, target + c) + hn::LoadU(narrow, rows + c), narrow, target + c);
      }
    }
  }

 private:
  template <int SignBits>
  static HWY_INLINE V signed_by(std::int32_t edge, V values) {
    static constexpr Real signs[2] = {0.0, -0.0};
    return SignBits == 0 ? values : hn::Xor(values, hn::Set(d, signs[edge & 1]));
  }

  template <int SignBits>
  static HWY_INLINE std::size_t slot(std::int32_t entry) {
    return std::size_t{static_cast<std::uint32_t>(entry) >> SignBits} * Copies;
  }

  static HWY_INLINE auto indices(const Pack<Real>& pack, std::size_t k) {
    const auto narrow = hn::LoadU(hn::Rebind<std::int32_t, D>(), pack.edges + k * lanes);
    if constexpr (sizeof(Real) == 4) {
      return narrow;
    } else {
      return hn::PromoteTo(hn::RebindToSigned<D>(), narrow);
    }
  }

  template <int SignBits>
  static HWY_INLINE Row with_signs(Row value, const Pack<Real>& pack, std::size_t k) {
    if constexpr (SignBits == 0) return value;
    const V signs = hn::BitCast(d, hn::ShiftLeft<8 * sizeof(Real) - 1>(indices(pack, k)));
#pragma GCC unroll 4
    for (V& own : value.of) own = hn::Xor(own, signs);
    return value;
  }
};

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
