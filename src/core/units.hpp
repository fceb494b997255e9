// Physical units: parsing values such as "4 GHz" from the user's input, and formatting values for messages.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

/// Angles are held in degrees, and all other quantities in SI units.
enum class Quantity { length, frequency, time, resistance, conductivity, inductance, capacitance, angle };

/// The quantity that a unit such as "GHz" measures, ignoring case; nothing if `name` is not a unit.
std::optional<Quantity> quantity_of_unit(std::string_view name);

/// The unit that is assumed for a bare number, as the manual and the workbench's forms show it: for example
/// "Hz". For lengths it is the word "length", which stands for the length unit of the case.
std::string unit_label(Quantity quantity);

/// The names of all the accepted units, of every quantity.
std::vector<std::string> unit_names();

/// Converts a text such as "4 GHz" to SI units (an angle to degrees). Throws an InputError that explains what
/// is wrong with an invalid text.
double parse_quantity(std::string_view text, Quantity quantity);

/// The size of the length unit `name` in metres. Throws an InputError if it is not a length unit.
double metres_per(std::string_view name);

/// Formats a value with an SI prefix: 4e9 and "Hz" give "4 GHz". It shows up to `digits` significant digits,
/// where a `digits` below 3 counts as 3.
std::string format_with_si_prefix(double value, std::string_view unit, int digits = 4);

/// The unit in which the user gave lengths. Messages report lengths in the same unit.
struct LengthUnit {
  std::string name = "m";
  double metres = 1;  ///< the size of the unit

  /// Formats a length or a point, given in metres, in this unit: "2.5 mm" or "(1, 0, 2.5) mm".
  std::string text(double length) const;
  std::string text(const Vec3& point) const;
};

}  // namespace barywave
