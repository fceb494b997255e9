#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

/// Angles are held in degrees, and all other quantities in SI units.
enum class Quantity { length, frequency, time, resistance, conductivity, inductance, capacitance, angle };

/// What a unit such as "GHz" measures, in any letter case; nothing where it is not a unit.
std::optional<Quantity> quantity_of_unit(std::string_view name);

/// What a plain number of this quantity is in, for the manual and the forms: "Hz", or "length" for the case's
/// unit.
std::string unit_label(Quantity quantity);

/// The units of all quantities.
std::vector<std::string> unit_names();

/// The SI value of a text such as "4 GHz". Throws an InputError that says what is wrong with it.
double parse_quantity(std::string_view text, Quantity quantity);

/// Metres in the length unit `name`. Throws an InputError where it is none.
double metres_per(std::string_view name);

/// "4 GHz" from 4e9 and "Hz".
std::string with_prefix(double value, std::string_view unit, int digits = 4);

/// The unit in which the user gave lengths, and so the one in which messages give them back.
struct LengthUnit {
  std::string name = "m";
  double metres = 1;

  std::string text(double length) const;
  std::string text(const Vec3& point) const;
};

}  // namespace barywave
