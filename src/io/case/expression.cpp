#include "io/case/expression.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

/// This also bounds the depth of the parser's recursion.
constexpr std::size_t longest_expression = 1000;

/// Thrown where an expression names a parameter that has to be evaluated first.
struct UnresolvedParameter : std::exception {
  explicit UnresolvedParameter(std::string parameter) : name(std::move(parameter)) {}
  std::string name;
};

bool starts_with_number(std::string_view text) {
  return !text.empty() && (std::isdigit(static_cast<unsigned char>(text[0])) != 0 || text[0] == '.');
}

/// The length of the name or unit at the start of `text`. Bytes beyond ASCII are those of the signs for
/// micro, ohm and degree.
std::size_t word_length(std::string_view text) {
  if (starts_with_number(text)) return 0;
  const auto in_word = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c > 127; };
  return std::ranges::find_if_not(text, in_word) - text.begin();
}

/// Whether the text is one number and at most a unit, such as "35 um", which `parse_quantity` reads.
bool is_single_quantity(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (!starts_with_number(text)) return false;
  double number = 0;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), number).ptr - text.data());
  if (lower_case(text).ends_with("s/m")) text.remove_suffix(2);
  return text.find_first_of("+-*/^()<>=?&|") == std::string_view::npos;
}

std::string with_plain_spaces(std::string text) {
  for (const std::string_view space : {"\u00a0", "\u202f"}) {
    for (std::size_t at = text.find(space); at != std::string::npos; at = text.find(space))
      text.replace(at, space.size(), " ");
  }
  return text;
}

bool compares(double left, std::string_view symbol, double right) {
  if (symbol == "<") return left < right;
  if (symbol == ">") return left > right;
  if (symbol == "<=") return left <= right;
  if (symbol == ">=") return left >= right;
  return symbol == "==" ? left == right : left != right;
}

Dimensioned truth_value(bool holds) { return {holds ? 1.0 : 0.0}; }

}  // namespace

/// Recursive descent, with one function for each level of precedence, from the lowest to the highest.
class Expressions::Parser {
 public:
  Parser(Expressions& owner, const std::string& text)
      : owner_(owner), text_(with_plain_spaces(text)), rest_(text_) {}
  Parser(const Parser&) = delete;
  Parser& operator=(const Parser&) = delete;
  ~Parser() = default;

  Dimensioned evaluate() {
    if (text_.size() > longest_expression) bad_input("is longer than {} characters.", longest_expression);
    try {
      const Dimensioned result = conditional();
      if (accept(",")) bad_input("it has a comma. Use a decimal point");
      if (!rest_.empty()) expected("an operator");
      if (!std::isfinite(result.value)) bad_input("the result must be a finite number");
      return result;
    } catch (const InputError& error) {
      const std::string_view complaint = error.what();
      bad_input("in '{}', {}{}", text_, complaint, complaint.ends_with('.') ? "" : ".");
    }
  }

 private:
  void skip_spaces() {
    while (!rest_.empty() && std::isspace(static_cast<unsigned char>(rest_[0])) != 0) rest_.remove_prefix(1);
  }

  bool accept(std::string_view symbol) {
    skip_spaces();
    if (!rest_.starts_with(symbol)) return false;
    rest_.remove_prefix(symbol.size());
    return true;
  }

  [[noreturn]] void expected(std::string_view what) const {
    if (rest_.empty()) bad_input("{} is missing at the end of the expression", what);
    bad_input("{} is missing before '{}'", what, rest_);
  }

  std::string next_word() {
    skip_spaces();
    std::string word(rest_.substr(0, word_length(rest_)));
    rest_.remove_prefix(word.size());
    return word;
  }

  bool is_parameter(const std::string& name) const {
    return owner_.values_.contains(name) || owner_.unresolved_.contains(name);
  }

  Dimensioned conditional() {
    const Dimensioned condition = disjunction();
    if (!accept("?")) return condition;
    Dimensioned if_true = conditional();
    if (!accept(":")) expected("':'");
    Dimensioned if_false = conditional();
    match_dimensions(if_true, if_false, owner_.metres_);
    return condition.value != 0 ? if_true : if_false;
  }

  Dimensioned disjunction() {
    Dimensioned left = conjunction();
    while (accept("||")) {
      const Dimensioned right = conjunction();
      left = truth_value(left.value != 0 || right.value != 0);
    }
    return left;
  }

  Dimensioned conjunction() {
    Dimensioned left = comparison();
    while (accept("&&")) {
      const Dimensioned right = comparison();
      left = truth_value(left.value != 0 && right.value != 0);
    }
    return left;
  }

  /// The first of the symbols that comes next, or nothing.
  std::string_view accept_any(std::initializer_list<std::string_view> symbols) {
    for (const std::string_view symbol : symbols) {
      if (accept(symbol)) return symbol;
    }
    return {};
  }

  Dimensioned comparison() {
    Dimensioned left = sum();
    while (true) {
      const std::string_view symbol = accept_any({"<=", ">=", "==", "!=", "<", ">"});
      if (symbol.empty()) return left;
      Dimensioned right = sum();
      match_dimensions(left, right, owner_.metres_);
      left = truth_value(compares(left.value, symbol, right.value));
    }
  }

  Dimensioned sum() {
    Dimensioned left = product();
    while (true) {
      const std::string_view symbol = accept_any({"+", "-"});
      if (symbol.empty()) return left;
      Dimensioned right = product();
      match_dimensions(left, right, owner_.metres_);
      left = {symbol == "+" ? left.value + right.value : left.value - right.value, left.dimension};
    }
  }

  Dimensioned product() {
    Dimensioned left = signed_power();
    while (true) {
      const std::string_view symbol = accept_any({"*", "/"});
      if (symbol.empty()) return left;
      const Dimensioned right = signed_power();
      left = symbol == "*" ? multiplied(left, right) : divided(left, right);
    }
  }

  Dimensioned signed_power() {
    if (accept("+")) return signed_power();
    if (accept("-")) return multiplied({-1}, signed_power());
    Dimensioned base = operand();
    // A power after a unit belongs to the unit alone, as in "4 mm^2".
    if (const std::optional<Dimensioned> unit = following_unit()) {
      if (base.has_unit())
        bad_input("a unit follows a value that is already {}", dimension_name(base.dimension));
      base.has_factor_pi = false;
      return multiplied(base, accept("^") ? raised(*unit, signed_power()) : *unit);
    }
    return accept("^") ? raised(base, signed_power()) : base;
  }

  /// A word straight after a value can only be a unit, even where a parameter has the same name.
  std::optional<Dimensioned> following_unit() {
    const std::string word = next_word();
    if (word.empty()) return std::nullopt;
    if (word == "m" && !is_parameter("s") && accept_denominator("s")) return Dimensioned{1, speed};
    if (quantity_of_unit(word + "/m") && accept_denominator("m")) return unit_named(word + "/m");
    if (const std::optional<Dimensioned> unit = unit_named(word)) return unit;
    if (is_parameter(word)) bad_input("an operator such as * is missing before '{}'", word);
    bad_input("'{}' is not a unit. {}", word, suggestion(word, unit_names()));
  }

  bool accept_denominator(std::string_view unit) {
    const std::string_view before = rest_;
    if (accept("/") && next_word() == unit) return true;
    rest_ = before;
    return false;
  }

  static std::optional<Dimensioned> unit_named(const std::string& name) {
    const std::optional<Quantity> quantity = quantity_of_unit(name);
    if (!quantity) return std::nullopt;
    return Dimensioned{parse_quantity("1 " + name, *quantity), dimension_of(*quantity)};
  }

  Dimensioned operand() {
    if (accept("(")) {
      const Dimensioned inner = conditional();
      if (!accept(")")) expected("')'");
      return inner;
    }
    if (starts_with_number(rest_)) return number();
    const std::string name = next_word();
    if (name.empty()) expected("a number or a name");
    if (!accept("(")) return named_value(name);
    std::vector<Dimensioned> arguments = {conditional()};
    while (accept(",")) arguments.push_back(conditional());
    if (!accept(")")) expected("')'");
    return call_function(name, std::move(arguments), owner_.metres_);
  }

  Dimensioned number() {
    double value = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    if (error != std::errc()) bad_input("'{}' does not start with a finite number", rest_);
    rest_.remove_prefix(end - rest_.data());
    return {value};
  }

  Dimensioned named_value(const std::string& name) {
    if (name == "pi" || name == "_pi") return {pi, {}, true};
    if (name == "_e") return {std::exp(1.0)};
    if (owner_.unresolved_.contains(name)) throw UnresolvedParameter(name);
    if (owner_.values_.contains(name)) {
      owner_.used_.insert(name);
      return owner_.values_.at(name);
    }
    if (name == "c0") return {c0, speed};
    // As in "w * mm". A lone letter such as m or s is more likely a parameter that the user forgot to define.
    const std::vector<std::string> units = unit_names();
    if (name.size() > 1 && std::ranges::count(units, name) > 0)
      return unit_named(name).value_or(Dimensioned());
    std::vector<std::string> names;
    for (const auto& entry : owner_.values_) names.push_back(entry.first);
    for (const auto& entry : owner_.unresolved_) names.push_back(entry.first);
    bad_input("'{}' is not in [parameters]. {}", name, suggestion(name, names));
  }

  static constexpr Dimension speed = {1, -1, 0, 0};

  Expressions& owner_;
  std::string text_;
  std::string_view rest_;
};

void Expressions::define(const std::string& name, double value) { values_[name] = {value}; }

void Expressions::define(const std::string& name, const std::string& expression) {
  unresolved_[name] = expression;
}

void Expressions::resolve() {
  std::vector<std::string> waiting;  // each of these parameters needs the next
  while (!unresolved_.empty()) {
    if (waiting.empty()) waiting.push_back(unresolved_.begin()->first);
    const std::string name = waiting.back();
    try {
      const Dimensioned value = Parser(*this, unresolved_.at(name)).evaluate();
      values_[name] = value;
      unresolved_.erase(name);
      waiting.pop_back();
    } catch (const UnresolvedParameter& needed) {
      const auto start = std::ranges::find(waiting, needed.name);
      if (start != waiting.end()) {
        throw ParameterError(needed.name,
                             fmt::format("the parameters form a cycle: {} -> {}. Give one of them a value "
                                         "that does not depend on the others.",
                                         fmt::join(start, waiting.end(), " -> "), needed.name));
      }
      waiting.push_back(needed.name);
    } catch (const InputError& error) {
      throw ParameterError(name, error.what());
    }
  }
}

double Expressions::evaluate(const std::string& text, std::optional<Quantity> quantity) {
  // An angle may be a bare number in quotes, which `parse_quantity` refuses.
  if (quantity && quantity != Quantity::angle && text.size() <= longest_expression &&
      is_single_quantity(text))
    return parse_quantity(text, *quantity);
  const Dimensioned result = Parser(*this, text).evaluate();
  if (!result.has_unit()) return evaluate(result.value, quantity);
  const Dimension wanted = quantity ? dimension_of(*quantity) : Dimension{};
  if (result.dimension != wanted)
    bad_input("'{}' is {}, but this key needs {}. Check the unit of each number and parameter in it.", text,
              dimension_name(result.dimension), dimension_name(wanted));
  return result.value;
}

double Expressions::evaluate(double number, std::optional<Quantity> quantity) const {
  if (!std::isfinite(number)) bad_input("must be a finite number.");
  return quantity == Quantity::length ? number * metres_ : number;
}

double Expressions::script_value(const std::string& name) const {
  const Dimensioned& parameter = values_.at(name);
  if (!parameter.has_unit()) return parameter.value;
  if (parameter.dimension == dimension_of(Quantity::angle))
    bad_input(
        "a script does not say whether it takes an angle in degrees or in radians. Give the number that it "
        "expects, without a unit.");
  // Fifteen digits drop the round-off of the conversion, so that "7 cm" is exactly 70 mm.
  const std::string digits =
      fmt::format("{:.15g}", parameter.value / implied_unit(parameter.dimension, metres_));
  return std::strtod(digits.c_str(), nullptr);
}

}  // namespace barywave
