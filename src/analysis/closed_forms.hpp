// Transmission lines whose impedance has a closed form, for `barywave line` and for known answers in a case.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace barywave {

/// A line's lengths in metres, and its relative permittivity "eps_r", by name.
using Dimensions = std::map<std::string, double>;

/// The description of one dimension of a kind of line.
struct Dimension {
  std::string name;
  std::string meaning;             ///< a phrase for help and error messages
  std::optional<double> fallback;  ///< the default; absent if the dimension is required
  /// How much it grows when all metal surfaces recede by a unit length, for Wheeler's rule.
  double growth = 0;

  bool is_length() const { return name != "eps_r"; }
};

/// One wave on a line.
struct LineWave {
  double impedance = 0;  ///< in ohms
  double eps_eff = 1;
};

/// For a coupled pair, `impedance` and `eps_eff` are those of the differential wave.
struct LineProperties {
  double impedance = 0;                    ///< characteristic impedance, in ohms
  double eps_eff = 1;                      ///< effective permittivity
  std::vector<std::string> outside_range;  ///< a phrase for each bound of validity that is exceeded
  std::optional<LineWave> common{};        ///< the common wave of a coupled pair
};

/// One kind of line, such as microstrip.
struct LineKind {
  std::string name;      ///< the keyword, such as "cpw"
  std::string title;     ///< for messages, such as "coplanar waveguide"
  std::string validity;  ///< the formula's source, accuracy and range, in words
  std::vector<Dimension> dimensions;
  /// Takes all dimensions. Throws an InputError if they are geometrically impossible.
  std::function<LineProperties(const Dimensions&)> formula;
  /// The first higher-order modes, with their cutoff frequencies in hertz. Not set for kinds that have no
  /// formula for them.
  std::function<std::vector<std::pair<std::string, double>>(const Dimensions&)> cutoffs{};
};

const std::vector<LineKind>& line_kinds();

/// The kind with this name, in any letter case. Throws an InputError if there is none.
const LineKind& line_kind(const std::string& name);

/// Adds the defaults of the dimensions that are not given. Throws an InputError for a dimension that is
/// unknown, missing or not positive.
Dimensions with_defaults(const LineKind& kind, Dimensions given);

/// Evaluates the formula, after adding the defaults. Throws an InputError for bad dimensions.
LineProperties line_properties(const LineKind& kind, Dimensions given);

/// The value of the dimension `unknown` that gives `impedance`, in ohms. Throws an InputError if none does.
double solve_for_dimension(const LineKind& kind, Dimensions given, const std::string& unknown,
                           double impedance);

}  // namespace barywave
