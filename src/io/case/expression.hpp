// Evaluates the arithmetic expressions and the parameters of a case, with their units. The language is
// described in docs/expressions.md. The parser is our own because every intermediate value carries a
// dimension, which expression libraries such as muParser cannot do.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "barywave/core/error.hpp"
#include "io/case/dimensions.hpp"

namespace barywave {

/// A mistake in the definition of the parameter `name`.
class ParameterError : public InputError {
 public:
  ParameterError(std::string parameter, const std::string& complaint)
      : InputError(complaint), name(std::move(parameter)) {}

  std::string name;
};

/// The parameters of a case, and the expressions over them. Errors say what is wrong, and leave it to the
/// caller to say where.
class Expressions {
 public:
  /// `metres` is the case's unit of length.
  explicit Expressions(double metres = 1) : metres_(metres) {}

  /// Parameters may use each other, and may be defined in any order.
  void define(const std::string& name, double value);
  void define(const std::string& name, const std::string& expression);

  /// Evaluates all parameters, once they are defined. Throws a ParameterError.
  void resolve();

  /// The value of a key that holds `quantity`, or else a pure number: in SI units, and in degrees for an
  /// angle. Throws an InputError.
  double evaluate(const std::string& text, std::optional<Quantity> quantity);

  /// The same for a number that was given without quotes.
  double evaluate(double number, std::optional<Quantity> quantity) const;

  /// The number that a geometry script receives for a parameter: a length in the case's units, and any other
  /// quantity in SI units. Throws an InputError for an angle with a unit.
  double script_value(const std::string& name) const;

  /// The parameters that some expression has named so far.
  const std::set<std::string>& used() const { return used_; }

 private:
  class Parser;

  double metres_;
  std::map<std::string, std::string> unresolved_;
  std::map<std::string, Dimensioned> values_;
  std::set<std::string> used_;
};

}  // namespace barywave
