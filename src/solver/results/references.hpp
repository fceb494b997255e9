// Compares a run's results with the reference values that the case lists under `references`: given numbers,
// or the closed forms of transmission lines. (For the reference impedances of ports, see
// port_references.hpp.)
#pragma once

#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"

namespace barywave {

/// One comparison for each result that has a reference value, still without the computed value. Throws an
/// InputError for a reference that cannot be evaluated.
std::vector<Comparison> reference_values(const Case& description);

/// Adds the comparisons to the results, with the computed values. Warns of results that are absent or out of
/// tolerance.
void compare_with_references(const std::vector<Comparison>& expected, Results& results);

}  // namespace barywave
