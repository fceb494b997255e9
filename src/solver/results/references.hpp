#pragma once

#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"

namespace barywave {

/// The case's known answers, each still without its computed value. Throws an InputError for one that is
/// wrong.
std::vector<Comparison> expected_figures(const Case& description);

/// Puts the computed figures beside them, and warns of those that are absent or out of tolerance.
void compare(const std::vector<Comparison>& expected, Results& results);

}  // namespace barywave
