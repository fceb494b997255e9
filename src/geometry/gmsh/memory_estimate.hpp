#pragma once

#include "barywave/model/case.hpp"

namespace barywave {

/// Throws an InputError, with the estimate, where so many cells cannot fit in memory.
void check_memory_for_cells(const Case& description, double cells);

/// The same before the open model is meshed in 2 or 3 dimensions, each of whose elements will make
/// `multiplier` cells. Where its curves suggest too many, it is meshed coarsely a few times, and the counts
/// are extrapolated. The model stays as it is.
void check_memory_before_meshing(const Case& description, int dimension, double multiplier);

}  // namespace barywave
