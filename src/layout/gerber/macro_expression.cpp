#include "layout/gerber/macro_expression.hpp"

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "layout/gerber/fields.hpp"

namespace barywave::gerber {
namespace {

/// A recursive-descent parser, with one method for each level of precedence.
class ExpressionParser {
 public:
  ExpressionParser(std::string_view text, const MacroVariables& variables)
      : text_(text), rest_(text), variables_(variables) {}

  double value() {
    constexpr double largest = 1e9;
    const double result = sum(0);
    if (!rest_.empty()) refuse("is malformed");
    if (!std::isfinite(result) || std::abs(result) > largest) refuse("is infinite or too large");
    return result;
  }

 private:
  [[noreturn]] void refuse(std::string_view fault) const {
    bad_input("the expression {} {}.", excerpt(text_), fault);
  }

  bool accept(char symbol) {
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  std::string_view number() {
    const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789."));
    if (digits.empty()) refuse("is malformed");
    rest_.remove_prefix(digits.size());
    return digits;
  }

  double sum(int depth) {
    double result = product(depth);
    while (true) {
      if (accept('+'))
        result += product(depth);
      else if (accept('-'))
        result -= product(depth);
      else
        return result;
    }
  }

  double product(int depth) {
    double result = factor(depth);
    while (true) {
      if (accept('x') || accept('X')) {
        result *= factor(depth);
      } else if (accept('/')) {
        const double divisor = factor(depth);
        if (divisor == 0) refuse("divides by zero");
        result /= divisor;
      } else {
        return result;
      }
    }
  }

  double factor(int depth) {
    constexpr int deepest = 64;
    if (depth > deepest) refuse("is nested too deeply");
    if (accept('+')) return factor(depth + 1);
    if (accept('-')) return -factor(depth + 1);
    if (accept('(')) {
      const double result = sum(depth + 1);
      if (!accept(')')) refuse("lacks a closing parenthesis");
      return result;
    }
    if (!accept('$')) return decimal(number());
    const auto variable = variables_.find(code_number(number()));
    return variable == variables_.end() ? 0 : variable->second;
  }

  std::string_view text_;
  std::string_view rest_;
  const MacroVariables& variables_;
};

}  // namespace

double evaluate_expression(std::string_view text, const MacroVariables& variables) {
  return ExpressionParser(text, variables).value();
}

}  // namespace barywave::gerber
