#pragma once

#include "analysis/closed_forms.hpp"

namespace barywave {

/// The lowest TE and TM modes of a coax, by name, with their cutoff frequencies in ascending order.
std::vector<std::pair<std::string, double>> coax_cutoffs(const Dimensions& d);

}  // namespace barywave
