// The closed-form impedances of the lines in `line_kinds()`, where the accuracy of each is stated. Each
// function takes all dimensions of its kind, and throws an InputError if they are impossible.
#pragma once

#include "analysis/closed_forms.hpp"

namespace barywave {

LineProperties coax_line(const Dimensions& dimensions);
LineProperties stripline(const Dimensions& dimensions);
LineProperties microstrip(const Dimensions& dimensions);
LineProperties coplanar(const Dimensions& dimensions);
LineProperties grounded_coplanar(const Dimensions& dimensions);
LineProperties coupled_stripline(const Dimensions& dimensions);
LineProperties coupled_microstrip(const Dimensions& dimensions);

}  // namespace barywave
