#pragma once

#include "barywave/analysis/results.hpp"

namespace barywave {

/// Extrapolates every figure that all the levels have, and S. `settle` is the runs' solver.settle.
Convergence estimate_limits(const std::vector<Level>& levels, const std::vector<Results>& results, double settle);

/// Splits the finest level's errors. `faceted` is the second level again, but with the first level's facets.
void split_faceting(const Results& faceted, const Results& finest, Convergence& convergence);

}  // namespace barywave
