// Evaluates the arithmetic expressions of Gerber's aperture macros.
#pragma once

#include <map>
#include <string_view>

namespace barywave::gerber {

/// The values of $1, $2 and so on. Any other variable is zero.
using MacroVariables = std::map<int, double>;

/// The text must have no white space. Throws an InputError if it is malformed or its value is not finite.
double evaluate_expression(std::string_view text, const MacroVariables& variables);

}  // namespace barywave::gerber
