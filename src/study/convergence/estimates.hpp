// Extrapolates the results of a convergence study's levels to zero cell size, with error bars. The Richardson
// extrapolation itself is in analysis/extrapolation.hpp.
#pragma once

#include <Eigen/Core>
#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"

namespace barywave {

/// The error that comes from stopping a run after a finite time, in multiples of solver.settle. It is
/// absolute for an entry of S, and relative for a scalar result. It is largest for a Q, which comes from a
/// decay that is slight over the length of the run.
inline constexpr double truncation_error_in_s = 1;
inline constexpr double truncation_error_in_scalar = 0.05;
inline constexpr double truncation_error_in_q = 50;

/// The scalar results of `level`, with its resonances numbered like those of `finest`. The two may have
/// different numbers of resonances, if one has crossed an end of the band or a pair has merged. They are then
/// matched by the nearest frequency.
std::map<std::string, double> matched_scalars(const Results& level, const Results& finest);

/// All entries of S at all frequencies, as one vector.
Eigen::VectorXcd flattened(const std::vector<std::vector<Spectrum>>& s);

/// Extrapolates S and every scalar result that all the levels have. `results` has an entry for each level,
/// the coarsest first, and `solver` holds the settings with which they were run.
Convergence extrapolate_levels(const std::vector<Level>& levels, const std::vector<Results>& results,
                               const Solver& solver);

/// Splits each error of the finest level into the part that flat facets on curved surfaces cause, and the
/// rest. `faceted` is the result with the second coarsest level's cells and the coarsest level's facets.
void split_faceting(const Results& faceted, const Results& finest, Convergence& convergence);

}  // namespace barywave
