#include "engine/dsi/prefetch.hpp"

#include "core/ids.hpp"

namespace barywave {
namespace {

/// After so many bytes of packs, a line is taken to have left the second-level cache.
constexpr std::int64_t line_lifetime = 512 << 10;

template <class Real, class Visit>
void for_each_line(const Pack<Real>& pack, int copies, int lanes, const Visit& visit) {
  const int slots_in_line = line_bytes / (copies * sizeof(Real));
  for (int group = 0; group < (pack.layered ? 1 : pack.groups); ++group) {
    const auto* edges = pack.edges + group * pack.stride * sizeof(Real) / sizeof(std::int32_t);
    for (const int entry : std::span(edges, pack.inputs * (pack.layered ? 1 : lanes / copies))) {
      const int first = entry >> pack.sign_bits(),
                last = pack.layered ? first + pack.groups * lanes - 1 : first;
      for (int line = first / slots_in_line; line <= last / slots_in_line; ++line) visit(line);
    }
  }
}

}  // namespace

template <class Real>
std::vector<std::uint32_t> foresee_lines(std::span<Pack<Real>> packs, const EdgeArrays& arrays, bool fetching,
                                         Arena& arena) {
  const std::size_t slot_bytes = arrays.copies * sizeof(Real);
  const int lanes = pack_kernels<Real>().lanes;
  enum class Clearing : char { none, before, by_a_pack };
  std::vector<Clearing> clearings((arrays.slots * slot_bytes + line_bytes - 1) / line_bytes, Clearing::none);
  for (const int slot : arrays.awaited) clearings[slot * slot_bytes / line_bytes] = Clearing::before;

  std::vector<std::int64_t> last_uses(clearings.size(), -2 * line_lifetime), starts{0};
  std::vector<std::uint32_t> fresh, coming;
  int asker = 0;
  for (Pack<Real>& pack : packs) {
    const std::int64_t now = starts.back();
    starts.push_back(now + pack.bytes());
    while (starts[asker + 1] <= now - fetch_distance) ++asker;
    for_each_line(pack, arrays.copies, lanes, [&](int line) {
      if (clearings[line] == Clearing::none) {
        clearings[line] = Clearing::by_a_pack;
        fresh.push_back(line);
        ++pack.fresh;
      }
      if (now - std::exchange(last_uses[line], now) > line_lifetime && fetching) {
        coming.push_back(line);
        ++packs[asker].coming;
      }
    });
  }

  std::uint32_t* next = arena.allocate<std::uint32_t>(fresh.size() + coming.size()).data();
  const std::uint32_t *next_fresh = fresh.data(), *next_coming = coming.data();
  for (Pack<Real>& pack : packs) {
    pack.lines = next;
    next = std::copy_n(next_coming, pack.coming, std::copy_n(next_fresh, pack.fresh, next));
    next_fresh += pack.fresh;
    next_coming += pack.coming;
  }
  std::vector<std::uint32_t> before;
  for (int line = 0; line < count_of(clearings); ++line) {
    if (clearings[line] != Clearing::by_a_pack) before.push_back(line);
  }
  return before;
}

template std::vector<std::uint32_t> foresee_lines(std::span<Pack<float>>, const EdgeArrays&, bool, Arena&);
template std::vector<std::uint32_t> foresee_lines(std::span<Pack<double>>, const EdgeArrays&, bool, Arena&);

}  // namespace barywave
