// Cutoff frequencies of the higher-order modes of a concentric or eccentric coaxial line.
#pragma once

#include "analysis/closed_forms.hpp"

namespace barywave {

/// The names of the lowest TE and TM modes with their cutoff frequencies in hertz, in ascending order. Takes
/// all dimensions of the kind "coax".
std::vector<std::pair<std::string, double>> coax_cutoffs(const Dimensions& dimensions);

}  // namespace barywave
