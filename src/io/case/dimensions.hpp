// Arithmetic on numbers with dimensions: the operators and functions of a case's expressions. Each throws an
// InputError where the dimensions do not fit.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "core/units.hpp"

namespace barywave {

/// The exponents of length, time, resistance and angle. All are zero for a number without a unit.
using Dimension = std::array<double, 4>;

/// A number in SI units, with angles in degrees, and its dimension.
struct Dimensioned {
  double value = 0;
  Dimension dimension{};
  bool has_factor_pi = false;  ///< lets us notice an angle that is converted to radians a second time

  bool has_unit() const { return dimension != Dimension{}; }
};

Dimension dimension_of(Quantity quantity);

/// For messages: "a length", or "a quantity in m^2".
std::string dimension_name(const Dimension& dimension);

/// What a number without a unit is multiplied by to become a value of this dimension: lengths and their
/// powers are in the case's unit, of `metres`, and everything else is SI.
double implied_unit(const Dimension& dimension, double metres);

/// Prepares two values to be added or compared. One without a unit takes the dimension of the other.
void match_dimensions(Dimensioned& left, Dimensioned& right, double metres);

Dimensioned multiplied(const Dimensioned& left, const Dimensioned& right);
Dimensioned divided(const Dimensioned& left, const Dimensioned& right);
Dimensioned raised(const Dimensioned& base, const Dimensioned& exponent);

/// Calls one of the functions that docs/expressions.md lists.
Dimensioned call_function(const std::string& name, std::vector<Dimensioned> arguments, double metres);

}  // namespace barywave
