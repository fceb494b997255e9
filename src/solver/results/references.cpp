#include "solver/results/references.hpp"

#include "analysis/closed_forms.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"
#include "model/key_location.hpp"

namespace barywave {
namespace {

std::vector<std::string> line_impedances(const Case& description) {
  std::vector<std::string> keys;
  for (const Probe& probe : description.probes) {
    if (probe.type == ProbeType::line)
      keys.insert(keys.end(), {"probes." + probe.name + ".z_peak", "probes." + probe.name + ".z_vi"});
  }
  return keys;
}

Comparison expected_figure(const Reference& reference, const std::string& figure) {
  if (reference.value) return {figure, 0, *reference.value, "given in the case", reference.tolerance};
  const LineKind& kind = line_kind(reference.line);
  const LineProperties line = line_properties(kind, reference.dimensions);
  return {figure, 0, figure.ends_with(".eps_eff") ? line.eps_eff : line.impedance,
          fmt::format("analytic: {}{}", kind.title,
                      line.outside_range.empty() ? "" : ", outside the formula's range"),
          reference.tolerance};
}

}  // namespace

std::vector<Comparison> expected_figures(const Case& description) {
  std::vector<Comparison> expected;
  for (std::size_t i = 0; i < description.references.size(); ++i) {
    const Reference& reference = description.references[i];
    try {
      const std::vector<std::string> figures =
          reference.figures.empty() ? line_impedances(description) : reference.figures;
      if (figures.empty()) bad_input("there is no line probe to compare. Add one, or name the figures.");
      for (const std::string& figure : figures) expected.push_back(expected_figure(reference, figure));
    } catch (const InputError& error) {
      bad_input("{}: {}", key_location(description, entry_key("references", i)), error.what());
    }
  }
  return expected;
}

void compare(const std::vector<Comparison>& expected, Results& results) {
  const std::map<std::string, double> figures = figures_of(results);
  std::vector<std::string> keys;
  keys.reserve(figures.size());
  for (const auto& entry : figures) keys.push_back(entry.first);
  for (Comparison comparison : expected) {
    if (!figures.contains(comparison.figure)) {
      results.warnings.push_back(fmt::format("The run has no figure '{}' to compare with its reference. {}",
                                             comparison.figure, suggestion(comparison.figure, keys)));
      continue;
    }
    comparison.value = figures.at(comparison.figure);
    if (comparison.tolerance && !(std::abs(comparison.error()) <= *comparison.tolerance)) {
      results.warnings.push_back(
          fmt::format("{} is {:+.3g} % from its reference, beyond the tolerance of {:g} %.",
                      comparison.figure, 100 * comparison.error(), 100 * *comparison.tolerance));
    }
    results.comparisons.push_back(comparison);
  }
}

}  // namespace barywave
