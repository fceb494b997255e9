// Highway includes a kernel's file once for each instruction set, and this with it: hence the toggle.
#if defined(BARYWAVE_PACK_ACCESS) == defined(HWY_TARGET_TOGGLE)
#ifdef BARYWAVE_PACK_ACCESS
#undef BARYWAVE_PACK_ACCESS
#else
#define BARYWAVE_PACK_ACCESS
#endif

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstring>

#include "engine/dsi/kernel.hpp"

HWY_BEFORE_NAMESPACE();
namespace barywave::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Asks for later packs, and for their edges, in even portions while one pack is stepped. The processor's own
/// prefetchers reach a third of the speed, and a burst of requests would stall the work.
class Lookahead {
 public:
  /// Each group will call `edges` once, and `packs` so many times.
  template <class Real>
  HWY_INLINE Lookahead(const Pack<Real>& pack, const PackTask<Real>& task, int portions)
      : next_(pack.start() + fetch_distance),
        line_(pack.lines + pack.fresh),
        lines_left_(pack.coming),
        in_(reinterpret_cast<const char*>(task.in)),
        out_(reinterpret_cast<const char*>(task.out)) {
    if (task.cached) return;
    if (pack.layered) {
      for (const char* end = reinterpret_cast<const char*>(pack.state) + fetch_distance; next_ < end;
           next_ += line_bytes)
        __builtin_prefetch(next_);
    }
    const unsigned bytes = pack.stride * sizeof(Real);
    requests_ = (bytes / line_bytes + portions - 1) / portions;
    step_ = bytes / (requests_ * portions);
    lines_of_group_ = pack.groups == 1 ? pack.coming : (pack.coming + pack.groups - 1) / pack.groups;
  }

  HWY_INLINE void packs() {
    for (unsigned k = 0; k < requests_; ++k, next_ += step_) __builtin_prefetch(next_);
  }

  HWY_INLINE void edges() {
    for (int k = std::min(lines_of_group_, lines_left_); k > 0; --k, --lines_left_, ++line_) {
      __builtin_prefetch(in_ + std::size_t{*line_} * line_bytes);
      __builtin_prefetch(out_ + std::size_t{*line_} * line_bytes, 1);
    }
  }

 private:
  const char* next_;
  unsigned requests_ = 0, step_ = 0;
  const std::uint32_t* line_;
  int lines_left_, lines_of_group_ = 0;
  const char *in_, *out_;
};

/// What a pack's `edges` hold: slots, or twice the slots, with signs or with all signs known to be positive.
enum class Entries { plain, with_signs, doubled };

constexpr int sign_bits(Entries kind) { return kind == Entries::plain ? 0 : 1; }

/// How a pack's numbers get into registers, and out of them.
template <class Real, int Copies, bool Layered>
struct PackAccess {
  using D = hn::CappedTag<Real, 64 / sizeof(Real)>;
  using V = hn::Vec<D>;
  using Index = hwy::MakeSigned<Real>;
  static constexpr D d{};
  static constexpr std::size_t lanes = hn::MaxLanes(d), blocks = lanes / Copies;

  /// Gives each block's value to the lanes of all its copies.
  static HWY_INLINE V to_copies(V values) {
    if constexpr (Copies == 1) return values;
    static constexpr std::array<Index, lanes> order = [] {
      std::array<Index, lanes> result{};
      for (std::size_t k = 0; k < lanes; ++k) result[k] = k / Copies;
      return result;
    }();
    return hn::TableLookupLanes(values, hn::SetTableIndices(d, order.data()));
  }

  struct Coefficients {
    const Real* at;
    const Real* pool;

    HWY_INLINE void skip(int count) { at += count * (Layered ? 2 : blocks); }

    HWY_INLINE V next() {
      const Real* own = at;
      skip(1);
      if constexpr (Layered) {
        std::uint32_t offset = 0;
        std::memcpy(&offset, own + 1, sizeof(offset));
        return hn::Set(d, own[0]) * hn::Load(d, pool + offset);
      }
      return to_copies(Copies > 1 && blocks * sizeof(Real) <= 16 ? hn::LoadDup128(d, own)
                                                                 : hn::LoadU(d, own));
    }
  };

  /// One group of a pack.
  struct Group {
    Coefficients coefficients;
    const std::int32_t* edges;
    Real* state;
    const Real* in;
    Real* out;
    std::size_t level = 0;  ///< of the first lane, in a layered pack

    HWY_INLINE Group(const Pack<Real>& pack, const PackTask<Real>& task)
        : coefficients{pack.coefficients, task.pool},
          edges(pack.edges),
          state(pack.state),
          in(task.in),
          out(task.out) {}

    HWY_INLINE void advance(std::size_t stride) {
      state += stride;
      if constexpr (Layered) {
        coefficients.pool += lanes;
        level += lanes;
      } else {
        coefficients.at += stride;
        edges += stride * (sizeof(Real) / sizeof(*edges));
      }
    }

    template <Entries Kind>
    HWY_INLINE V read(std::size_t input) const {
      if constexpr (Layered) {
        return with_signs<Kind>(input, hn::LoadU(d, in + level + (edges[input] >> sign_bits(Kind))));
      } else {
        return with_signs<Kind>(input, gather<0>(d, offsets<Kind>(input)));
      }
    }

    template <Entries Kind>
    HWY_INLINE void add(std::size_t input, V values) const {
      values = with_signs<Kind>(input, values);
      if constexpr (Layered) {
        add_to_column(edges[input] >> sign_bits(Kind), values);
      } else {
        scatter<0>(d, values, offsets<Kind>(input));
      }
    }

   private:
    using Offsets = std::array<std::size_t, blocks>;

    template <class T>
    static HWY_INLINE T* moved(T* array, std::size_t bytes) {
      return reinterpret_cast<T*>(
          reinterpret_cast<std::conditional_t<std::is_const_v<T>, const char, char>*>(array) + bytes);
    }

    template <Entries Kind>
    HWY_INLINE V with_signs(std::size_t input, V values) const {
      static constexpr Real signs[2] = {0.0, -0.0};
      if constexpr (Kind != Entries::with_signs) return values;
      if constexpr (Layered) return hn::Xor(values, hn::Set(d, signs[edges[input] & 1]));
      const auto narrow = hn::LoadU(hn::Rebind<std::int32_t, D>(), edges + input * blocks);
      hn::Vec<hn::RebindToSigned<D>> entries;
      if constexpr (sizeof(Real) == 4) {
        entries = narrow;
      } else {
        entries = hn::PromoteTo(hn::RebindToSigned<D>(), narrow);
      }
      return hn::Xor(values, to_copies(hn::BitCast(d, hn::ShiftLeft<8 * sizeof(Real) - 1>(entries))));
    }

    /// In bytes. Loads are the scarce resource here, so two entries share one.
    template <Entries Kind>
    HWY_INLINE Offsets offsets(std::size_t input) const {
      constexpr std::size_t scale = Copies * sizeof(Real) >> sign_bits(Kind),
                            first = std::endian::native == std::endian::little ? 0 : 1;
      constexpr std::uint64_t kept = Kind == Entries::with_signs ? ~0x1'0000'0001ULL : ~0ULL;
      Offsets result{};
      if constexpr (blocks == 1) return {static_cast<std::uint32_t>(edges[input] & kept) * scale};
#pragma GCC unroll 8
      for (std::size_t k = 0; k + 1 < blocks; k += 2) {
        std::uint64_t pair = 0;
        std::memcpy(&pair, edges + input * blocks + k, sizeof(pair));
        pair &= kept;
        result[k + first] = static_cast<std::uint32_t>(pair) * scale;
        result[k + 1 - first] = (pair >> 32) * scale;
      }
      return result;
    }

    /// Plain loads, joined in halves, measure faster than the processor's gather. One fetches all the copies.
    template <std::size_t Lane, class Part>
    HWY_INLINE auto gather(Part part, const Offsets& at) const {
      constexpr std::size_t count = hn::MaxLanes(Part());
      if constexpr (count == Copies) {
        return LoadU(part, moved(in, at[Lane / Copies]));
      } else if constexpr (Copies == 1 && count == 4) {
        const std::array<Real, 4> values = {*moved(in, at[Lane]), *moved(in, at[Lane + 1]),
                                            *moved(in, at[Lane + 2]), *moved(in, at[Lane + 3])};
        return LoadU(part, values.data());
      } else {
        const hn::Half<Part> half;
        return Combine(part, gather<Lane + count / 2>(half, at), gather<Lane>(half, at));
      }
    }

    /// Block by block, since two may share an edge.
    template <std::size_t Lane, class Part, class Values>
    HWY_INLINE void scatter(Part part, Values values, const Offsets& at) const {
      constexpr std::size_t count = hn::MaxLanes(Part());
      if constexpr (Copies == 1 && count <= 4) {
        std::array<Real, count> own;
        StoreU(values, part, own.data());
#pragma GCC unroll 4
        for (std::size_t k = 0; k < count; ++k) *moved(out, at[Lane + k]) += own[k];
      } else if constexpr (count == Copies) {
        Real* target = moved(out, at[Lane / Copies]);
        StoreU(LoadU(part, target) + values, part, target);
      } else {
        const hn::Half<Part> half;
        scatter<Lane>(half, LowerHalf(half, values), at);
        scatter<Lane + count / 2>(half, UpperHalf(half, values), at);
      }
    }

    /// A register that lies one level off is added to the two that it overlaps. Loads of either would else
    /// have to wait until the store had reached the cache.
    HWY_INLINE void add_to_column(std::size_t first, V values) const {
      const std::size_t off = first % lanes;
      Real* target = out + level + first - off;
      if (off == 0) return hn::Store(hn::Load(d, target) + values, d, target);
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
  };

  static HWY_INLINE Real* row(Real* rows, std::size_t number) { return rows + number * lanes; }
  static HWY_INLINE V get(const Real* rows, std::size_t number) { return hn::Load(d, rows + number * lanes); }
  static HWY_INLINE void put(Real* rows, std::size_t number, V value) {
    hn::Store(value, d, row(rows, number));
  }
};

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
