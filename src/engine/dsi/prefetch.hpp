#pragma once

#include "core/arena.hpp"
#include "engine/dsi/kernel.hpp"

namespace barywave {

/// The arrays over the edges, as a sweep meets them.
struct EdgeArrays {
  int slots = 0;
  int copies = 1;
  std::span<const int> awaited;  ///< slots that are read before the sweep is over
};

/// Sets each pack's `lines`: it clears a line of the output just before the first use, which saves a pass
/// over the memory, and with `fetching` it asks for the lines that later packs will miss in the cache.
/// Returns the lines that must be cleared before the sweep.
template <class Real>
std::vector<std::uint32_t> foresee_lines(std::span<Pack<Real>> packs, const EdgeArrays& arrays, bool fetching,
                                         Arena& arena);

}  // namespace barywave
