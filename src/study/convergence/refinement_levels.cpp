#include "study/convergence/refinement_levels.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "core/units.hpp"

namespace barywave {
namespace {

/// Below this solver.settle, the round-off of single precision is no longer negligible beside it.
constexpr double finest_settle_in_single = 1e-5;

/// The fewest levels from which an order of convergence can be observed.
constexpr int default_level_count = 3;

/// The cells must shrink by at least this factor from one level to the next.
constexpr double least_refinement_ratio = 1.1;

LevelValues parse_level_values(const Variation& variation) {
  LevelValues list{variation.key};
  for (std::string text : variation.values) {
    std::erase_if(text, [](char c) { return c == '"' || c == '\''; });
    char* end = nullptr;
    double value = std::strtod(text.c_str(), &end);
    const std::string unit(trimmed(end));
    const std::optional<Quantity> quantity = quantity_of_unit(unit);
    if (!(value > 0) || !std::isfinite(value) || (!unit.empty() && !quantity))
      bad_input("--vary {}: '{}' is not a number above zero, with or without a unit.", variation.key, text);
    if (list.values.empty()) list.unit = unit;
    if (quantity != quantity_of_unit(list.unit))
      bad_input("--vary {}: give all values units of one kind, or give none a unit.", variation.key);
    if (quantity) value = parse_quantity(text, *quantity) / parse_quantity("1 " + list.unit, *quantity);
    list.values.push_back(value);
  }
  return list;
}

}  // namespace

RefinementLevels::RefinementLevels(const CaseSource& source, const std::vector<Variation>& variations)
    : source_(source), first_refine_(source.load().mesh.refine) {
  for (const Variation& variation : variations) {
    varied_keys_.push_back(parse_level_values(variation));
    const std::size_t count = varied_keys_.back().values.size();
    if (count < 2 || count != varied_keys_[0].values.size())
      bad_input("--vary {}: give two values or more, and as many for every key.", variation.key);
  }
  for (int level = 1; level < default_count(); ++level) {
    if (relative_size(level) > relative_size(level - 1) / least_refinement_ratio)
      bad_input("--vary {}: the values must rise, or fall, by a tenth or more each time.",
                varied_keys_[0].key);
  }
}

int RefinementLevels::default_count() const {
  return varied_keys_.empty() ? default_level_count : count_of(varied_keys_[0].values);
}

double RefinementLevels::relative_size(int level) const {
  if (varied_keys_.empty()) return std::pow(0.5, level);
  // The first key is a cell size if its values fall, and a number of cells if they rise.
  const bool is_cell_size = value(0, 1) < value(0, 0);
  const double ratio = value(0, level) / value(0, 0);
  return is_cell_size ? ratio : 1 / ratio;
}

std::vector<std::string> RefinementLevels::settings(int level) const {
  if (varied_keys_.empty()) return {fmt::format("mesh.refine={}", first_refine_ + level)};
  std::vector<std::string> result(varied_keys_.size());
  for (int k = 0; k < count_of(varied_keys_); ++k)
    result[k] = fmt::format("{}={:.12g}{}", varied_keys_[k].key, value(k, level), varied_keys_[k].unit);
  return result;
}

Case RefinementLevels::load(int level) const {
  std::vector<std::string> overrides = settings(level);
  // Cells that mix in a thin layer would make the error fall irregularly.
  overrides.emplace_back("mesh.resolve_thin_layers=true");
  // The time step must shrink with the cells, or its error would hide from the extrapolation.
  overrides.emplace_back("solver.local_stepping=false");
  Case description = source_.load(overrides);
  description.solver.settle = settle_.value_or(description.solver.settle);
  if (settle_ && *settle_ < finest_settle_in_single) description.solver.precision = Precision::float64;
  return description;
}

double RefinementLevels::value(int key, int level) const {
  const std::vector<double>& values = varied_keys_[key].values;
  const int last = count_of(values) - 1;
  if (level <= last) return values[level];
  const double next = values[last] * std::pow(values[last] / values[last - 1], level - last);
  const bool is_count =
      varied_keys_[key].unit.empty() && values[last] > values[0] && values[last] == std::round(values[last]);
  return is_count ? std::round(next) : next;
}

}  // namespace barywave
