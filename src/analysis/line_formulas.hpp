#pragma once

#include "analysis/closed_forms.hpp"

/// The formulas of `line_kinds()`. Each takes all of its kind's dimensions.
namespace barywave {

LineProperties coax_line(const Dimensions& d);
LineProperties stripline(const Dimensions& d);
LineProperties microstrip(const Dimensions& d);
LineProperties coplanar(const Dimensions& d);
LineProperties grounded_coplanar(const Dimensions& d);

}  // namespace barywave
