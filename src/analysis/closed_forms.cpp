#include "analysis/closed_forms.hpp"

#include <algorithm>
#include <boost/math/tools/roots.hpp>

#include "analysis/coax_modes.hpp"
#include "analysis/line_formulas.hpp"
#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"

namespace barywave {

const std::vector<LineKind>& line_kinds() {
  const Dimension width{"width", "of the strip", {}, -2};
  const Dimension eps_r{"eps_r", "relative permittivity", 1};
  const Dimension thickness{"thickness", "of the strip", 0, -2};
  const Dimension slot{"gap", "between the strip and each ground", {}};
  const Dimension spacing{"gap", "between the two strips", {}, 2};
  static const std::vector<LineKind> kinds = {
      {"coax",
       "round coax",
       "Exact, for any offset.",
       {{"inner_radius", "of the inner conductor", {}, -1},
        {"outer_radius", "of the outer conductor", {}, 1},
        {"offset", "between their centres", 0},
        eps_r},
       coax_line,
       coax_cutoffs},
      {"stripline",
       "stripline",
       "Exact for zero thickness (elliptic functions). With thickness, Wheeler's formula: 0.5 % for "
       "thickness / height up to 0.25, "
       "width / height up to 10 and gap / height from 0.5.",
       {width,
        {"height", "between the two ground planes", {}, 2},
        {"gap", "from the strip's edge to each side wall", infinity, 2},
        thickness,
        eps_r},
       stripline},
      {"microstrip",
       "microstrip",
       "Hammerstad and Jensen's static formulas: 0.2 % for width / height from 0.01 to 100 and eps_r up to "
       "128; about 1 % with a thickness, "
       "up to 0.2 of the height and of the width.",
       {width, {"height", "of the substrate", {}, 2}, thickness, eps_r},
       microstrip},
      {"cpw",
       "coplanar waveguide",
       "Static, by conformal mapping, for thin metal and wide grounds: exact on a thick substrate, about 1 % "
       "for a height down to half of "
       "width + 2 gap.",
       {width, slot, {"height", "of the substrate", infinity}, eps_r},
       coplanar},
      {"grounded-cpw",
       "grounded coplanar waveguide",
       "Static, by conformal mapping, for thin metal and wide grounds: about 2 % for a height down to twice "
       "the gap.",
       {width, slot, {"height", "of the substrate", {}}, eps_r},
       grounded_coplanar},
      {"coupled-stripline",
       "pair of edge-coupled striplines",
       "Cohn's formulas: exact for zero thickness; about 2 % for a thickness up to 0.1 of the height, 0.35 "
       "of the width and half of the gap.",
       {width, spacing, {"height", "between the two ground planes", {}, 2}, thickness, eps_r},
       coupled_stripline},
      {"coupled-microstrip",
       "pair of coupled microstrips",
       "Kirschning and Jansen's static formulas: about 1 % for width / height and gap / height from 0.1 to "
       "10 and eps_r up to 18; 3 % for a thickness up to 0.2 of the height and of the width, and half of the "
       "gap.",
       {width, spacing, {"height", "of the substrate", {}, 2}, thickness, eps_r},
       coupled_microstrip}};
  return kinds;
}

const LineKind& line_kind(const std::string& name) {
  std::vector<std::string> names;
  for (const LineKind& kind : line_kinds()) {
    if (kind.name == lower_case(name)) return kind;
    names.push_back(kind.name);
  }
  bad_input("'{}' is not a kind of line. {}", name, suggestion(name, names));
}

Dimensions with_defaults(const LineKind& kind, Dimensions given) {
  std::vector<std::string> names;
  names.reserve(kind.dimensions.size());
  for (const Dimension& dimension : kind.dimensions) names.push_back(dimension.name);
  for (const auto& entry : given) {
    if (std::ranges::count(names, entry.first) == 0)
      bad_input("a {} has no '{}'. {}", kind.title, entry.first, suggestion(entry.first, names));
  }
  for (const Dimension& dimension : kind.dimensions) {
    if (dimension.fallback) given.try_emplace(dimension.name, *dimension.fallback);
    if (!given.contains(dimension.name))
      bad_input("a {} needs its {} ({}).", kind.title, dimension.name, dimension.meaning);
    const double value = given[dimension.name];
    if (!(value > 0) && value != dimension.fallback) bad_input("{} must be above zero.", dimension.name);
  }
  return given;
}

LineProperties line_properties(const LineKind& kind, Dimensions given) {
  return kind.formula(with_defaults(kind, std::move(given)));
}

double solve_for_dimension(const LineKind& kind, Dimensions given, const std::string& unknown,
                           double impedance) {
  // A logarithmic scan around the largest given length brackets the root, and bisection then refines it.
  constexpr int steps_per_decade = 1000;
  constexpr int decades_below = 4;
  constexpr int decades_above = 2;
  constexpr int root_bits = 48;

  double scale = 0;
  for (const auto& [name, value] : given) {
    if (name != "eps_r") scale = std::max(scale, value);
  }
  if (unknown == "eps_r" || scale == 0) scale = 1;
  given[unknown] = scale;
  given = with_defaults(kind, std::move(given));
  const auto impedance_error = [&](double value) {
    given[unknown] = value;
    try {
      return kind.formula(given).impedance - impedance;
    } catch (const InputError&) {
      return std::nan("");  // No line has these dimensions.
    }
  };
  const auto scan_value = [&](int k) {
    return scale * std::pow(10, static_cast<double>(k) / steps_per_decade);
  };
  double least = infinity;  // The range of impedances that the scan has met, for the message.
  double most = -infinity;
  for (int k = -decades_below * steps_per_decade; k < decades_above * steps_per_decade; ++k) {
    const double low = scan_value(k);
    const double high = scan_value(k + 1);
    const double error_at_low = impedance_error(low);
    if (unknown == "eps_r" && low < 1) continue;
    if (error_at_low * impedance_error(high) <= 0) {
      const boost::math::tools::eps_tolerance<double> tolerance(root_bits);
      return boost::math::tools::bisect(impedance_error, low, high, tolerance).first;
    }
    least = std::min(least, error_at_low + impedance);
    most = std::max(most, error_at_low + impedance);
  }
  if (least > most)
    bad_input("no {} makes a {} with these dimensions. Check the others.", unknown, kind.title);
  bad_input("no {} gives {:g} ohm; this {} reaches from {:.4g} to {:.4g} ohm. Change another dimension.",
            unknown, impedance, kind.title, least, most);
}

}  // namespace barywave
