#pragma once

#include <Eigen/Core>
#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"

namespace barywave {

/// What a run leaves unsettled, in multiples of solver.settle: in an entry of S, and relative to a figure. A
/// Q is the ratio to a decay that is barely seen.
inline constexpr double unsettled_in_s = 1, unsettled_in_figure = 0.05, unsettled_in_q = 50;

/// A level's figures, with its resonances numbered as the finest level's. Where the two have not as many,
/// because one has crossed the band's end or a pair has merged, each goes by the nearest frequency.
std::map<std::string, double> matched_figures(const Results& level, const Results& finest);

/// All entries of S at all frequencies.
Eigen::VectorXcd flattened(const std::vector<std::vector<Spectrum>>& s);

/// Extrapolates every figure that all the levels have, and S. `settle` is the runs' solver.settle.
Convergence estimate_limits(const std::vector<Level>& levels, const std::vector<Results>& results,
                            const Solver& solver);

/// Splits the finest level's errors. `faceted` is the second level again, but with the first level's facets.
void split_faceting(const Results& faceted, const Results& finest, Convergence& convergence);

}  // namespace barywave
