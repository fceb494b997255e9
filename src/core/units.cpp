#include "core/units.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <vector>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

struct Unit {
  std::string name;
  double factor;  ///< converts a value in this unit to SI units, or an angle to degrees
};

constexpr std::array all_quantities = {Quantity::length,      Quantity::frequency,    Quantity::time,
                                       Quantity::resistance,  Quantity::conductivity, Quantity::inductance,
                                       Quantity::capacitance, Quantity::angle};

/// The accepted units of a quantity. The first labels bare numbers, and the third is the example in messages.
std::vector<Unit> units_of(Quantity quantity) {
  switch (quantity) {
    case Quantity::length:
      return {{"m", 1},     {"cm", 1e-2},   {"mm", 1e-3},    {"um", 1e-6},
              {"nm", 1e-9}, {"in", 0.0254}, {"mil", 2.54e-5}};
    case Quantity::frequency:
      return {{"Hz", 1}, {"kHz", 1e3}, {"MHz", 1e6}, {"GHz", 1e9}, {"THz", 1e12}};
    case Quantity::time:
      return {{"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}, {"ps", 1e-12}, {"fs", 1e-15}};
    case Quantity::resistance:
      return {{"ohm", 1}, {"mohm", 1e-3}, {"kohm", 1e3}, {"Mohm", 1e6}};
    case Quantity::conductivity:
      return {{"S/m", 1}, {"mS/m", 1e-3}, {"kS/m", 1e3}, {"MS/m", 1e6}};
    case Quantity::inductance:
      return {{"H", 1}, {"mH", 1e-3}, {"uH", 1e-6}, {"nH", 1e-9}, {"pH", 1e-12}};
    case Quantity::capacitance:
      return {{"F", 1}, {"mF", 1e-3}, {"uF", 1e-6}, {"nF", 1e-9}, {"pF", 1e-12}, {"fF", 1e-15}};
    case Quantity::angle:
      return {{"rad", 180 / pi}, {"mrad", 0.18 / pi}, {"deg", 1}};
  }
  return {};
}

/// Spells the signs for micro, ohm and degree as ASCII, and drops spaces of all kinds.
std::string ascii_spelling(std::string_view unit) {
  static const std::vector<std::pair<std::string_view, std::string_view>> spellings = {
      {"\u00b5", "u"}, {"\u03bc", "u"}, {"\u03a9", "ohm"}, {"\u2126", "ohm"},
      {"ohms", "ohm"}, {"Ohms", "ohm"}, {"Ohm", "ohm"},    {"\u00a0", ""},
      {"\u202f", ""},  {" ", ""},       {"\t", ""},        {"\u00b0", "deg"}};
  std::string text(unit);
  for (const auto& [from, to] : spellings) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from)) {
      text.replace(at, from.size(), to);
    }
  }
  return text;
}

/// The factor of the unit that the user wrote. Letter case is ignored unless that makes the unit ambiguous.
double conversion_factor(std::string_view given, Quantity quantity) {
  const std::vector<Unit> units = units_of(quantity);
  const std::string name = ascii_spelling(given);
  std::vector<std::string> names;
  std::vector<Unit> case_insensitive_matches;
  for (const Unit& unit : units) {
    if (unit.name == name) return unit.factor;
    if (lower_case(unit.name) == lower_case(name)) case_insensitive_matches.push_back(unit);
    names.push_back(unit.name);
  }
  if (name == "mHz") bad_input("'mHz' is millihertz. Write 'MHz' for megahertz.");
  if (case_insensitive_matches.size() > 1)
    bad_input("'{}' could be '{}' or '{}'. Write one of them.", given, case_insensitive_matches[0].name,
              case_insensitive_matches[1].name);
  if (case_insensitive_matches.empty())
    bad_input("'{}' is not a unit of this quantity. {}", given, suggestion(name, names));
  return case_insensitive_matches[0].factor;
}

}  // namespace

double parse_quantity(std::string_view text, Quantity quantity) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || !std::isfinite(value)) {
    bad_input("'{}' does not start with a number. Write it like \"2.5 {}\".", text,
              units_of(quantity)[2].name);
  }
  const std::string_view unit = trimmed(text.substr(end - text.data()));
  if (unit.starts_with(',')) {
    bad_input("'{}' has a comma, which may mark decimals or thousands. Use a decimal point and no comma.",
              text);
  }
  if (unit.empty()) bad_input("'{}' is text without a unit. Add the unit, or drop the quotes.", text);
  return value * conversion_factor(unit, quantity);
}

std::optional<Quantity> quantity_of_unit(std::string_view name) {
  const std::string plain = lower_case(ascii_spelling(name));
  for (const Quantity quantity : all_quantities) {
    for (const Unit& unit : units_of(quantity)) {
      if (lower_case(unit.name) == plain) return quantity;
    }
  }
  return std::nullopt;
}

std::vector<std::string> unit_names() {
  std::vector<std::string> names;
  for (const Quantity quantity : all_quantities) {
    for (const Unit& unit : units_of(quantity)) names.push_back(unit.name);
  }
  return names;
}

std::string unit_label(Quantity quantity) {
  return quantity == Quantity::length ? "length" : units_of(quantity)[0].name;
}

double metres_per(std::string_view name) { return conversion_factor(name, Quantity::length); }

std::string format_with_si_prefix(double value, std::string_view unit, int digits) {
  static const std::array<std::string_view, 10> prefixes = {"f", "p", "n", "u", "m", "", "k", "M", "G", "T"};
  // The prefixes stand for these powers of 1000.
  constexpr int lowest_power = -5;
  constexpr int highest_power = 4;
  // Keeps a value that round-off has put just below a power of 1000 from being shown as "1000".
  constexpr double round_off_margin = 1e-9;
  // With fewer digits, a number in the hundreds would be shown with an exponent.
  constexpr int min_digits = 3;
  int power = 0;
  if (value != 0 && std::isfinite(value)) {
    power = static_cast<int>(std::floor(std::log10(std::abs(value)) / 3 + round_off_margin));
    power = std::clamp(power, lowest_power, highest_power);
  }
  return fmt::format("{:.{}g} {}{}", value / std::pow(1e3, power), std::max(digits, min_digits),
                     prefixes[power - lowest_power], unit);
}

std::string LengthUnit::text(double length) const { return fmt::format("{:.4g} {}", length / metres, name); }

std::string LengthUnit::text(const Vec3& point) const {
  // A coordinate that is only round-off, relative to the others, is shown as 0.
  const double round_off = 1e-9 * point.norm();
  const auto shown = [&](double x) { return std::abs(x) > round_off ? x / metres : 0.0; };
  return fmt::format("({:.5g}, {:.5g}, {:.5g}) {}", shown(point.x()), shown(point.y()), shown(point.z()),
                     name);
}

}  // namespace barywave
