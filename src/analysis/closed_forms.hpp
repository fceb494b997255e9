#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace barywave {

/// A line's lengths, in metres, and its eps_r.
using Dimensions = std::map<std::string, double>;

struct Dimension {
  std::string name;
  std::string meaning;
  std::optional<double> fallback;

  bool is_length() const { return name != "eps_r"; }
};

struct LineProperties {
  double impedance = 0;
  double eps_eff = 1;

  std::vector<std::string> outside_range;  ///< how the dimensions leave the formula's range
};

struct LineKind {
  std::string name;
  std::string title;
  std::string validity;  ///< the formula, its accuracy and its range
  std::vector<Dimension> dimensions;
  /// Throws an InputError for dimensions that make no such line.
  std::function<LineProperties(const Dimensions&)> formula;
  /// The first higher modes and their cutoff frequencies, where they are known.
  std::function<std::vector<std::pair<std::string, double>>(const Dimensions&)> cutoffs{};
};

const std::vector<LineKind>& line_kinds();

/// These throw an InputError for an unknown kind, and for unknown, missing or impossible dimensions.
const LineKind& line_kind(const std::string& name);
LineProperties line_properties(const LineKind& kind, Dimensions given);
Dimensions with_defaults(const LineKind& kind, Dimensions given);

/// The value of the dimension `unknown` that gives this impedance. Throws an InputError where none does.
double dimension_for(const LineKind& kind, Dimensions given, const std::string& unknown, double impedance);

}  // namespace barywave
