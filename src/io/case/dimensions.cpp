#include "io/case/dimensions.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

constexpr double radians_in_degree = pi / 180;

using RealFunction = double (*)(double);

/// The functions of one number without a unit.
const std::map<std::string, RealFunction>& real_functions() {
  static const std::map<std::string, RealFunction> functions = {
      {"asin", [](double x) { return std::asin(x); }},
      {"acos", [](double x) { return std::acos(x); }},
      {"atan", [](double x) { return std::atan(x); }},
      {"asind", [](double x) { return std::asin(x) / radians_in_degree; }},
      {"acosd", [](double x) { return std::acos(x) / radians_in_degree; }},
      {"atand", [](double x) { return std::atan(x) / radians_in_degree; }},
      {"sinh", [](double x) { return std::sinh(x); }},
      {"cosh", [](double x) { return std::cosh(x); }},
      {"tanh", [](double x) { return std::tanh(x); }},
      {"asinh", [](double x) { return std::asinh(x); }},
      {"acosh", [](double x) { return std::acosh(x); }},
      {"atanh", [](double x) { return std::atanh(x); }},
      {"exp", [](double x) { return std::exp(x); }},
      {"ln", [](double x) { return std::log(x); }},
      {"log", [](double x) { return std::log(x); }},
      {"log2", [](double x) { return std::log2(x); }},
      {"log10", [](double x) { return std::log10(x); }},
      {"rint", [](double x) { return std::floor(x + 0.5); }}};
  return functions;
}

bool is_one_of(const std::string& name, const std::vector<std::string>& names) {
  return std::ranges::find(names, name) != names.end();
}

bool is_pure_angle(const Dimensioned& operand) { return operand.dimension == dimension_of(Quantity::angle); }

/// Rounds away what fractional powers leave, so that the cube root of a volume is a length.
double tidy_exponent(double exponent) {
  constexpr double round_off = 1e-9;
  return std::abs(exponent - std::round(exponent)) < round_off ? std::round(exponent) : exponent;
}

/// The dimension of `left` times that of `right` to the power `sign`.
Dimensioned product_with_value(double value, const Dimensioned& left, const Dimensioned& right, int sign) {
  if ((is_pure_angle(left) && right.has_factor_pi) || (is_pure_angle(right) && left.has_factor_pi))
    bad_input("an angle that has a unit needs no conversion. Leave out the factor with pi");
  Dimensioned result{value, {}, left.has_factor_pi || right.has_factor_pi};
  for (std::size_t k = 0; k < result.dimension.size(); ++k)
    result.dimension[k] = tidy_exponent(left.dimension[k] + sign * right.dimension[k]);
  return result;
}

double without_unit(const Dimensioned& operand, const std::string& role) {
  if (operand.has_unit())
    bad_input("{} must be a number without a unit, not {}", role, dimension_name(operand.dimension));
  return operand.value;
}

Dimensioned trigonometric(const std::string& name, const Dimensioned& argument) {
  const bool in_degrees = name.ends_with('d') || is_pure_angle(argument);
  if (argument.has_unit() && !is_pure_angle(argument))
    bad_input("{}() needs an angle, not {}", name, dimension_name(argument.dimension));
  const double radians = in_degrees ? argument.value * radians_in_degree : argument.value;
  if (name.starts_with("sin")) return {std::sin(radians)};
  if (name.starts_with("cos")) return {std::cos(radians)};
  return {std::tan(radians)};
}

Dimensioned reduced(const std::string& name, std::vector<Dimensioned>& arguments, double metres) {
  const auto with_unit = std::ranges::find_if(arguments, &Dimensioned::has_unit);
  Dimensioned model = with_unit == arguments.end() ? Dimensioned() : *with_unit;
  double sum = 0;
  for (Dimensioned& argument : arguments) {
    match_dimensions(model, argument, metres);
    sum += argument.value;
  }
  if (name == "min") return std::ranges::min(arguments, {}, &Dimensioned::value);
  if (name == "max") return std::ranges::max(arguments, {}, &Dimensioned::value);
  if (name == "avg") sum /= static_cast<double>(arguments.size());
  return {sum, model.dimension};
}

}  // namespace

Dimension dimension_of(Quantity quantity) {
  switch (quantity) {
    case Quantity::length:
      return {1, 0, 0, 0};
    case Quantity::frequency:
      return {0, -1, 0, 0};
    case Quantity::time:
      return {0, 1, 0, 0};
    case Quantity::resistance:
      return {0, 0, 1, 0};
    case Quantity::conductivity:
      return {-1, 0, -1, 0};
    case Quantity::inductance:
      return {0, 1, 1, 0};
    case Quantity::capacitance:
      return {0, 1, -1, 0};
    case Quantity::angle:
      return {0, 0, 0, 1};
  }
  return {};
}

std::string dimension_name(const Dimension& dimension) {
  static const std::map<Quantity, std::string> names = {{Quantity::length, "a length"},
                                                        {Quantity::frequency, "a frequency"},
                                                        {Quantity::time, "a time"},
                                                        {Quantity::resistance, "a resistance"},
                                                        {Quantity::angle, "an angle"},
                                                        {Quantity::conductivity, "a conductivity"},
                                                        {Quantity::inductance, "an inductance"},
                                                        {Quantity::capacitance, "a capacitance"}};
  if (dimension == Dimension{}) return "a number without a unit";
  for (const auto& [quantity, name] : names) {
    if (dimension_of(quantity) == dimension) return name;
  }
  constexpr std::array<std::string_view, 4> base_units = {"m", "s", "ohm", "deg"};
  std::string text = "a quantity in";
  for (std::size_t k = 0; k < dimension.size(); ++k) {
    if (dimension[k] == 0) continue;
    text += fmt::format(" {}", base_units[k]);
    if (dimension[k] != 1) text += fmt::format("^{:g}", dimension[k]);
  }
  return text;
}

double implied_unit(const Dimension& dimension, double metres) {
  const bool is_power_of_length = dimension == Dimension{dimension[0], 0, 0, 0};
  return is_power_of_length ? std::pow(metres, dimension[0]) : 1;
}

void match_dimensions(Dimensioned& left, Dimensioned& right, double metres) {
  if (left.dimension == right.dimension) return;
  if (left.has_unit() && right.has_unit())
    bad_input("{} cannot be added to or compared with {}", dimension_name(left.dimension),
              dimension_name(right.dimension));
  Dimensioned& bare = left.has_unit() ? right : left;
  const Dimensioned& other = left.has_unit() ? left : right;
  if (is_pure_angle(other) && bare.value != 0)
    bad_input("beside an angle, {:g} could be in degrees or in radians. Give it the unit deg or rad",
              bare.value);
  bare = {bare.value * implied_unit(other.dimension, metres), other.dimension};
}

Dimensioned multiplied(const Dimensioned& left, const Dimensioned& right) {
  return product_with_value(left.value * right.value, left, right, 1);
}

Dimensioned divided(const Dimensioned& left, const Dimensioned& right) {
  return product_with_value(left.value / right.value, left, right, -1);
}

Dimensioned raised(const Dimensioned& base, const Dimensioned& exponent) {
  const double power = without_unit(exponent, "an exponent");
  Dimensioned result{std::pow(base.value, power)};
  for (std::size_t k = 0; k < result.dimension.size(); ++k)
    result.dimension[k] = tidy_exponent(base.dimension[k] * power);
  return result;
}

Dimensioned call_function(const std::string& name, std::vector<Dimensioned> arguments, double metres) {
  static const std::vector<std::string> reductions = {"min", "max", "sum", "avg"};
  static const std::vector<std::string> of_angles = {"sin", "cos", "tan", "sind", "cosd", "tand"};
  std::vector<std::string> known = {"sqrt", "abs", "sign", "atan2", "atan2d"};
  known.insert(known.end(), reductions.begin(), reductions.end());
  known.insert(known.end(), of_angles.begin(), of_angles.end());
  for (const auto& entry : real_functions()) known.push_back(entry.first);
  if (!is_one_of(name, known)) bad_input("'{}' is not a function. {}", name, suggestion(name, known));
  if (is_one_of(name, reductions)) return reduced(name, arguments, metres);

  const std::size_t count = name.starts_with("atan2") ? 2 : 1;
  if (arguments.size() != count)
    bad_input("{}() takes {}", name, count == 1 ? "one argument" : "two arguments");
  Dimensioned& first = arguments[0];
  if (name.starts_with("atan2")) {
    match_dimensions(first, arguments[1], metres);
    const double radians = std::atan2(first.value, arguments[1].value);
    return {name == "atan2" ? radians : radians / radians_in_degree};
  }
  if (is_one_of(name, of_angles)) return trigonometric(name, first);
  if (name == "sqrt") return {std::sqrt(first.value), raised(first, {0.5}).dimension};
  if (name == "abs") return {std::abs(first.value), first.dimension};
  if (name == "sign") return {first.value == 0 ? 0 : std::copysign(1.0, first.value)};
  return {real_functions().at(name)(without_unit(first, fmt::format("the argument of {}()", name)))};
}

}  // namespace barywave
