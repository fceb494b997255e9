#pragma once

#include "barywave/model/case.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// Gives the faces of the case's conducting sheets and absorbing walls their admittances. Returns a line on
/// each fit.
std::vector<std::string> add_sheets(const Case& description, Domain& domain);

/// The faces of sheets that conduct so much better than free space that fields meet them as metal.
inline constexpr double good_conductor = 30 / eta0;

}  // namespace barywave
