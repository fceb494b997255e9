// Plans the DSI kernel's use of the cache at set-up time: which cache lines of the edge arrays each pack
// clears, and which it prefetches for later packs. See kernel.hpp for the terms.
#pragma once

#include "core/arena.hpp"
#include "engine/dsi/kernel.hpp"

namespace barywave {

/// The shape (slots, copies) of the input and output arrays of a sweep.
struct EdgeArrays {
  int slots = 0;
  int copies = 1;
  std::span<const int> halo_slots;  ///< sent to other MPI ranks before the sweep has finished
};

/// Sets `lines` and its two counts in each pack. A line of the output is cleared just before its first use,
/// which saves a pass over the memory. If `with_prefetch` is set, packs also prefetch the lines that later
/// packs would miss in the cache. Returns the lines that no pack clears, which must be cleared before the
/// sweep.
template <class Real>
std::vector<std::uint32_t> plan_cache_lines(std::span<Pack<Real>> packs, const EdgeArrays& arrays,
                                            bool with_prefetch, Arena& arena);

}  // namespace barywave
