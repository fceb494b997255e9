// Memory access for the DSI kernel: software prefetching, loads of coefficients, and the gathers and
// scatter-adds on the edge arrays. kernel.hpp explains the layout (packs, groups, lanes, rows and slots). A
// block is the matrix of one cell or node, and a copy is the set of fields of one excitation.
//
// Highway compiles a kernel once for each instruction set, and this header with it. The toggling include
// guard below allows that.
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

/// Prefetches later packs and their edge values in equal portions while one pack is updated. The hardware
/// prefetchers alone leave the kernel three times slower, and a burst of requests would stall the arithmetic.
class PackPrefetcher {
 public:
  /// Each group must call `prefetch_edges` once, and `prefetch_packs` `portions` times.
  template <class Real>
  HWY_INLINE PackPrefetcher(const Pack<Real>& pack, const PackTask<Real>& task, int portions)
      : next_(pack.start() + prefetch_distance),
        line_(pack.lines + pack.lines_to_clear),
        lines_left_(pack.lines_to_prefetch),
        in_(reinterpret_cast<const char*>(task.in)),
        out_(reinterpret_cast<const char*>(task.out)) {
    if (task.fits_in_cache) return;
    if (pack.layered) {
      // The edges and coefficients precede all groups, so the portions below do not cover them.
      for (const char* end = reinterpret_cast<const char*>(pack.state) + prefetch_distance; next_ < end;
           next_ += line_bytes)
        __builtin_prefetch(next_);
    }
    const unsigned bytes = pack.stride * sizeof(Real);
    requests_ = (bytes / line_bytes + portions - 1) / portions;
    step_ = portions == 1 ? line_bytes : bytes / (requests_ * portions);
    const bool needs_no_division = pack.groups == 1 || lines_left_ == 0;
    lines_per_group_ = needs_no_division ? lines_left_ : (lines_left_ + pack.groups - 1) / pack.groups;
  }

  HWY_INLINE void prefetch_packs() {
    for (unsigned k = 0; k < requests_; ++k, next_ += step_) __builtin_prefetch(next_);
  }

  HWY_INLINE void prefetch_edges() {
    for (int k = std::min(lines_per_group_, lines_left_); k > 0; --k, --lines_left_, ++line_) {
      __builtin_prefetch(in_ + std::size_t{*line_} * line_bytes);
      __builtin_prefetch(out_ + std::size_t{*line_} * line_bytes, 1);
    }
  }

 private:
  const char* next_;           ///< next address to prefetch in the stream of packs
  unsigned requests_ = 0;      ///< prefetch instructions in one portion
  unsigned step_ = 0;          ///< bytes from one request to the next
  const std::uint32_t* line_;  ///< next cache line to prefetch in the edge arrays
  int lines_left_;
  int lines_per_group_ = 0;
  const char *in_, *out_;
};

/// What the entries of `Pack::edges` hold.
enum class EdgeEncoding {
  plain,       ///< the slot
  with_signs,  ///< 2 * slot + sign bit
  doubled,     ///< 2 * slot: every sign is known to be positive
};

constexpr int sign_bits(EdgeEncoding kind) { return kind == EdgeEncoding::plain ? 0 : 1; }

/// Moves a pack's data between memory and SIMD registers of at most 512 bits.
template <class Real, int Copies, bool Layered>
struct PackAccess {
  using D = hn::CappedTag<Real, 64 / sizeof(Real)>;
  using V = hn::Vec<D>;
  using Index = hwy::MakeSigned<Real>;
  static constexpr D d{};
  static constexpr std::size_t lanes = hn::MaxLanes(d);
  static constexpr std::size_t blocks = lanes / Copies;  ///< cell or node matrices in one SIMD register

  /// Turns one value per block into one per lane, by repeating each for all copies of the fields.
  static HWY_INLINE V repeat_for_copies(V values) {
    if constexpr (Copies == 1) return values;
    static constexpr std::array<Index, lanes> order = [] {
      std::array<Index, lanes> result{};
      for (std::size_t k = 0; k < lanes; ++k) result[k] = k / Copies;
      return result;
    }();
    return hn::TableLookupLanes(values, hn::SetTableIndices(d, order.data()));
  }

  /// Moves each value up by `shift` lanes. The highest values wrap around into the lowest lanes.
  static HWY_INLINE V rotate_up(V values, std::size_t shift) {
    static constexpr std::array<Index, 2 * lanes> rotation_indices = [] {
      std::array<Index, 2 * lanes> order{};
      for (std::size_t k = 0; k < order.size(); ++k) order[k] = k % lanes;
      return order;
    }();
    return hn::TableLookupLanes(values, hn::SetTableIndices(d, rotation_indices.data() + lanes - shift));
  }

  /// A cursor in the coefficients of one group.
  struct Coefficients {
    const Real* at;
    const Real* pool;

    HWY_INLINE void skip(int count) { at += count * (Layered ? 2 : blocks); }

    /// Loads one coefficient for all lanes, and moves on. In a layered pack it is a scale factor times a
    /// value from a shared table with one entry for each layer.
    HWY_INLINE V next() {
      const Real* source = at;
      skip(1);
      if constexpr (Layered) {
        std::uint32_t offset = 0;
        std::memcpy(&offset, source + 1, sizeof(offset));
        return hn::Set(d, source[0]) * hn::Load(d, pool + offset);
      }
      return repeat_for_copies(Copies > 1 && blocks * sizeof(Real) <= 16 ? hn::LoadDup128(d, source)
                                                                         : hn::LoadU(d, source));
    }
  };

  /// A cursor that points at one group of a pack.
  struct Group {
    Coefficients coefficients;
    const std::int32_t* edges;
    Real* state;
    const Real* in;
    Real* out;
    std::size_t level = 0;  ///< in a layered pack, the layer of this group's first lane within the pack

    HWY_INLINE Group(const Pack<Real>& pack, const PackTask<Real>& task)
        : coefficients{pack.coefficients, task.pool},
          edges(pack.edges),
          state(pack.state),
          in(task.in),
          out(task.out) {}

    /// Moves to the next group.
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

    /// Gathers the value of edge number `input` of each block from `in`.
    template <EdgeEncoding Kind>
    HWY_INLINE V read(std::size_t input) const {
      if constexpr (Layered) {
        return with_signs<Kind>(input, hn::LoadU(d, in + level + (edges[input] >> sign_bits(Kind))));
      } else {
        return with_signs<Kind>(input, gather<0>(d, offsets<Kind>(input)));
      }
    }

    /// Scatter-adds `values` to edge number `input` of each block in `out`.
    template <EdgeEncoding Kind>
    HWY_INLINE void add(std::size_t input, V values) const {
      values = with_signs<Kind>(input, values);
      if constexpr (Layered) {
        add_to_column(edges[input] >> sign_bits(Kind), values);
      } else {
        scatter<0>(d, values, offsets<Kind>(input));
      }
    }

    /// In a layered pack: adds to the slots of edge number `input`, which must start at a whole register.
    template <EdgeEncoding Kind>
    HWY_INLINE void add_aligned(std::size_t input, V values) const {
      Real* target = out + level + (edges[input] >> sign_bits(Kind));
      hn::Store(hn::Load(d, target) + with_signs<Kind>(input, values), d, target);
    }

   private:
    using Offsets = std::array<std::size_t, blocks>;

    template <class T>
    static HWY_INLINE T* at_byte_offset(T* array, std::size_t bytes) {
      return reinterpret_cast<T*>(
          reinterpret_cast<std::conditional_t<std::is_const_v<T>, const char, char>*>(array) + bytes);
    }

    /// Negates the lanes whose edge is reversed, by an exclusive or with the floating-point sign bit.
    template <EdgeEncoding Kind>
    HWY_INLINE V with_signs(std::size_t input, V values) const {
      static constexpr Real signs[2] = {0.0, -0.0};
      if constexpr (Kind != EdgeEncoding::with_signs) return values;
      if constexpr (Layered) return hn::Xor(values, hn::Set(d, signs[edges[input] & 1]));
      const auto entries_32 = hn::LoadU(hn::Rebind<std::int32_t, D>(), edges + input * blocks);
      hn::Vec<hn::RebindToSigned<D>> entries;
      if constexpr (sizeof(Real) == 4) {
        entries = entries_32;
      } else {
        entries = hn::PromoteTo(hn::RebindToSigned<D>(), entries_32);
      }
      return hn::Xor(values, repeat_for_copies(hn::BitCast(d, hn::ShiftLeft<8 * sizeof(Real) - 1>(entries))));
    }

    /// The byte offset in the edge arrays of edge number `input` of each block. Load instructions are the
    /// bottleneck here, so each 64-bit load fetches two entries.
    template <EdgeEncoding Kind>
    HWY_INLINE Offsets offsets(std::size_t input) const {
      constexpr std::size_t scale = Copies * sizeof(Real) >> sign_bits(Kind);
      constexpr std::size_t first = std::endian::native == std::endian::little ? 0 : 1;
      constexpr std::uint64_t slot_mask = Kind == EdgeEncoding::with_signs ? ~0x1'0000'0001ULL : ~0ULL;
      Offsets result{};
      if constexpr (blocks == 1) return {static_cast<std::uint32_t>(edges[input] & slot_mask) * scale};
#pragma GCC unroll 8
      for (std::size_t k = 0; k + 1 < blocks; k += 2) {
        std::uint64_t pair = 0;
        std::memcpy(&pair, edges + input * blocks + k, sizeof(pair));
        pair &= slot_mask;
        result[k + first] = static_cast<std::uint32_t>(pair) * scale;
        result[k + 1 - first] = (pair >> 32) * scale;
      }
      return result;
    }

    /// Gathers the lanes from `Lane` on into a full or partial register, by joining two halves recursively.
    /// Ordinary loads measure faster than the processor's gather instruction, and one load fetches all copies
    /// of a slot.
    template <std::size_t Lane, class Part>
    HWY_INLINE auto gather(Part part, const Offsets& at) const {
      constexpr std::size_t count = hn::MaxLanes(Part());
      if constexpr (count == Copies) {
        return LoadU(part, at_byte_offset(in, at[Lane / Copies]));
      } else if constexpr (Copies == 1 && count == 4) {
        const std::array<Real, 4> values = {*at_byte_offset(in, at[Lane]), *at_byte_offset(in, at[Lane + 1]),
                                            *at_byte_offset(in, at[Lane + 2]),
                                            *at_byte_offset(in, at[Lane + 3])};
        return LoadU(part, values.data());
      } else {
        const hn::Half<Part> half;
        return Combine(part, gather<Lane + count / 2>(half, at), gather<Lane>(half, at));
      }
    }

    /// The reverse of `gather`. It adds one block at a time, because two blocks of a group may share an edge.
    template <std::size_t Lane, class Part, class Values>
    HWY_INLINE void scatter(Part part, Values values, const Offsets& at) const {
      constexpr std::size_t count = hn::MaxLanes(Part());
      if constexpr (Copies == 1 && count <= 4) {
        std::array<Real, count> lane_values;
        StoreU(values, part, lane_values.data());
#pragma GCC unroll 4
        for (std::size_t k = 0; k < count; ++k) *at_byte_offset(out, at[Lane + k]) += lane_values[k];
      } else if constexpr (count == Copies) {
        Real* target = at_byte_offset(out, at[Lane / Copies]);
        StoreU(LoadU(part, target) + values, part, target);
      } else {
        const hn::Half<Part> half;
        scatter<Lane>(half, LowerHalf(half, values), at);
        scatter<Lane + count / 2>(half, UpperHalf(half, values), at);
      }
    }

    /// Adds a register to consecutive slots. If they are not aligned, it is rotated and added to the two
    /// aligned registers that it overlaps. An unaligned store would defeat store-to-load forwarding, so that
    /// later loads of either would wait until it had reached the cache.
    HWY_INLINE void add_to_column(std::size_t first, V values) const {
      const std::size_t shift = first % lanes;
      Real* target = out + level + first - shift;
      if (shift == 0) return hn::Store(hn::Load(d, target) + values, d, target);
      const V rotated = rotate_up(values, shift);
      const auto wrapped_lanes = hn::FirstN(d, shift);
      hn::Store(hn::Load(d, target) + hn::IfThenZeroElse(wrapped_lanes, rotated), d, target);
      hn::Store(hn::Load(d, target + lanes) + hn::IfThenElseZero(wrapped_lanes, rotated), d, target + lanes);
    }
  };

  /// The address, the load and the store of one row in an aligned array of shape (rows, lanes).
  static HWY_INLINE Real* row(Real* rows, std::size_t number) { return rows + number * lanes; }
  static HWY_INLINE V get(const Real* rows, std::size_t number) { return hn::Load(d, rows + number * lanes); }
  static HWY_INLINE void put(Real* rows, std::size_t number, V value) {
    hn::Store(value, d, row(rows, number));
  }
};

}  // namespace barywave::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
