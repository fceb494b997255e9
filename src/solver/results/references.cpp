#include "solver/results/references.hpp"

#include "analysis/closed_forms.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"
#include "model/key_location.hpp"

namespace barywave {
namespace {

/// The keys of the results that a reference applies to by default: the impedances of all line probes.
std::vector<std::string> line_impedance_keys(const std::vector<Probe>& probes) {
  std::vector<std::string> keys;
  for (const Probe& probe : probes) {
    if (probe.type == ProbeType::line)
      keys.insert(keys.end(), {"probes." + probe.name + ".z_peak", "probes." + probe.name + ".z_vi"});
  }
  return keys;
}

/// The reference value for the result with this key.
Comparison reference_value(const Reference& reference, const std::string& key) {
  if (reference.value) return {key, 0, *reference.value, "given in the case", reference.tolerance};
  const LineKind& kind = line_kind(reference.line);
  const LineProperties line = line_properties(kind, reference.dimensions);
  double value = key.ends_with(".eps_eff") ? line.eps_eff : line.impedance;
  if (line.common && key.ends_with(".z_common")) value = line.common->impedance;
  std::string source = "analytic: " + kind.title;
  if (!line.outside_range.empty()) source += ", outside the formula's range";
  return {key, 0, value, source, reference.tolerance};
}

}  // namespace

std::vector<Comparison> reference_values(const Case& description) {
  std::vector<Comparison> expected;
  for (std::size_t i = 0; i < description.references.size(); ++i) {
    const Reference& reference = description.references[i];
    try {
      const std::vector<std::string> keys =
          reference.figures.empty() ? line_impedance_keys(description.probes) : reference.figures;
      if (keys.empty()) bad_input("there is no line probe to compare. Add one, or name the figures.");
      for (const std::string& key : keys) expected.push_back(reference_value(reference, key));
    } catch (const InputError& error) {
      bad_input("{}: {}", key_location(description, entry_key("references", i)), error.what());
    }
  }
  return expected;
}

void compare_with_references(const std::vector<Comparison>& expected, Results& results) {
  const std::map<std::string, double> computed = figures_of(results);
  std::vector<std::string> keys;
  keys.reserve(computed.size());
  for (const auto& entry : computed) keys.push_back(entry.first);
  for (Comparison comparison : expected) {
    if (!computed.contains(comparison.figure)) {
      results.warnings.push_back(fmt::format("The run has no figure '{}' to compare with its reference. {}",
                                             comparison.figure, suggestion(comparison.figure, keys)));
      continue;
    }
    comparison.value = computed.at(comparison.figure);
    if (comparison.tolerance && !(std::abs(comparison.error()) <= *comparison.tolerance)) {
      results.warnings.push_back(
          fmt::format("{} is {:+.3g} % from its reference, beyond the tolerance of {:g} %.",
                      comparison.figure, 100 * comparison.error(), 100 * *comparison.tolerance));
    }
    results.comparisons.push_back(comparison);
  }
}

}  // namespace barywave
