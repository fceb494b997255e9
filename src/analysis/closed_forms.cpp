#include "analysis/closed_forms.hpp"

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/fail.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

LineProperties coax(const Dimensions& d) {
  const double a = d.at("inner_radius"), b = d.at("outer_radius"), eps_r = d.at("eps_r");
  if (a >= b) bad_input("the inner conductor does not fit inside the outer one.");
  return {eta0 / (2 * pi * std::sqrt(eps_r)) * std::log(b / a), eps_r, {}, {}};
}

}  // namespace

const std::vector<LineKind>& line_kinds() {
  static const std::vector<LineKind> kinds = {
      {"coax",
       "round coax",
       "Exact.",
       {{"inner_radius", "", {}}, {"outer_radius", "", {}}, {"eps_r", "", 1}},
       coax}};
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

LineProperties line_properties(const LineKind& kind, Dimensions given) {
  std::vector<std::string> names;
  for (const Dimension& dimension : kind.dimensions) names.push_back(dimension.name);
  for (const auto& entry : given) {
    if (std::ranges::count(names, entry.first) == 0)
      bad_input("a {} has no '{}'. {}", kind.title, entry.first, suggestion(entry.first, names));
  }
  for (const Dimension& dimension : kind.dimensions) {
    if (dimension.fallback) given.try_emplace(dimension.name, *dimension.fallback);
    if (!given.contains(dimension.name)) bad_input("a {} needs its {}.", kind.title, dimension.name);
    const double value = given[dimension.name];
    if (!(value > 0) && value != dimension.fallback) bad_input("{} must be above zero.", dimension.name);
  }
  return kind.formula(given);
}

}  // namespace barywave
