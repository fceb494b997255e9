#include "engine/dsi/prefetch.hpp"

#include "core/ids.hpp"

namespace barywave {
namespace {

/// A cache line is assumed to have left the L2 cache once this many bytes of packs have streamed through it.
constexpr std::int64_t cache_line_lifetime = 512 << 10;

/// Calls `visit(line)` for each cache line of the edge arrays that a pack touches, possibly more than once.
template <class Real, class Visit>
void for_each_cache_line(const Pack<Real>& pack, int copies, int lanes, const Visit& visit) {
  const int slots_in_line = line_bytes / (copies * sizeof(Real));
  for (int group = 0; group < (pack.layered ? 1 : pack.groups); ++group) {
    const auto* edges = pack.edges + group * pack.stride * sizeof(Real) / sizeof(std::int32_t);
    for (const int entry : std::span(edges, pack.inputs * (pack.layered ? 1 : lanes / copies))) {
      const int first = entry >> pack.sign_bits();
      const int last = pack.layered ? first + pack.groups * lanes - 1 : first;
      for (int line = first / slots_in_line; line <= last / slots_in_line; ++line) visit(line);
    }
  }
}

}  // namespace

template <class Real>
std::vector<std::uint32_t> plan_cache_lines(std::span<Pack<Real>> packs, const EdgeArrays& arrays,
                                            bool with_prefetch, Arena& arena) {
  const std::size_t slot_bytes = arrays.copies * sizeof(Real);
  const int lanes = pack_kernels<Real>().lanes;
  enum class Clearing : char { none, before_sweep, by_a_pack };
  std::vector<Clearing> clearings((arrays.slots * slot_bytes + line_bytes - 1) / line_bytes, Clearing::none);
  for (const int slot : arrays.halo_slots) clearings[slot * slot_bytes / line_bytes] = Clearing::before_sweep;

  // Simulate a sweep, with time measured in bytes of packs.
  std::vector<std::int64_t> last_uses(clearings.size(), -2 * cache_line_lifetime);
  std::vector<std::int64_t> starts{0};
  std::vector<std::uint32_t> lines_to_clear, lines_to_prefetch;
  int prefetching_pack = 0;
  for (Pack<Real>& pack : packs) {
    const std::int64_t now = starts.back();
    starts.push_back(now + pack.bytes());
    while (starts[prefetching_pack + 1] <= now - prefetch_distance) ++prefetching_pack;
    for_each_cache_line(pack, arrays.copies, lanes, [&](int line) {
      if (clearings[line] == Clearing::none) {
        clearings[line] = Clearing::by_a_pack;
        lines_to_clear.push_back(line);
        ++pack.lines_to_clear;
      }
      const bool evicted = now - last_uses[line] > cache_line_lifetime;
      last_uses[line] = now;
      if (evicted && with_prefetch) {
        lines_to_prefetch.push_back(line);
        ++packs[prefetching_pack].lines_to_prefetch;
      }
    });
  }

  // Store the two lists of each pack together, in the order of the packs.
  std::uint32_t* next =
      arena.allocate<std::uint32_t>(lines_to_clear.size() + lines_to_prefetch.size()).data();
  const std::uint32_t* next_to_clear = lines_to_clear.data();
  const std::uint32_t* next_to_prefetch = lines_to_prefetch.data();
  for (Pack<Real>& pack : packs) {
    pack.lines = next;
    next = std::copy_n(next_to_clear, pack.lines_to_clear, next);
    next = std::copy_n(next_to_prefetch, pack.lines_to_prefetch, next);
    next_to_clear += pack.lines_to_clear;
    next_to_prefetch += pack.lines_to_prefetch;
  }
  std::vector<std::uint32_t> before_sweep;
  for (int line = 0; line < count_of(clearings); ++line) {
    if (clearings[line] != Clearing::by_a_pack) before_sweep.push_back(line);
  }
  return before_sweep;
}

template std::vector<std::uint32_t> plan_cache_lines(std::span<Pack<float>>, const EdgeArrays&, bool, Arena&);
template std::vector<std::uint32_t> plan_cache_lines(std::span<Pack<double>>, const EdgeArrays&, bool,
                                                     Arena&);

}  // namespace barywave
