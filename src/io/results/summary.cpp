// Writes summary.json. Every key that is written here needs a row in result_keys.cpp.
#include <nlohmann/json.hpp>

#include "analysis/mixed_mode.hpp"
#include "io/formats.hpp"
#include "io/results/result_keys.hpp"

namespace barywave {
namespace {

using Json = nlohmann::ordered_json;

/// The value under a dotted key such as "resonances.0.q", which is created if absent. Only resonances and far
/// fields are lists, so a port or probe may have a number as its name.
Json& at_key(Json& root, const std::string& key) {
  const std::vector<std::string_view> parts = split_dotted_key(key);
  const bool is_in_list = parts[0] == "resonances" || parts[0] == "far_field";
  Json* node = &root;
  for (std::size_t depth = 0; depth < parts.size(); ++depth) {
    const std::string part(parts[depth]);
    if (is_in_list && depth == 1) {
      node = &(*node)[std::stoul(part)];
    } else {
      node = &(*node)[part];
    }
  }
  return *node;
}

Json estimate_json(const Estimate& estimate) {
  Json entry = {{"value", estimate.value},
                {"error", estimate.error},
                {"order", estimate.order},
                {"asymptotic", estimate.asymptotic},
                {"values", estimate.values}};
  if (estimate.faceting_error) entry["faceting_error"] = *estimate.faceting_error;
  if (estimate.field_error) entry["field_error"] = *estimate.field_error;
  return entry;
}

Json convergence_json(const Convergence& convergence) {
  Json root;
  for (const Level& level : convergence.levels) {
    root["levels"].push_back({{"setting", level.setting},
                              {"size", level.size},
                              {"cells", level.cells},
                              {"seconds", level.seconds}});
  }
  if (convergence.failure)
    root["failure"] = {{"setting", convergence.failure->setting}, {"error", convergence.failure->error}};
  if (convergence.tolerance)
    root["tolerance"] = {{"value", *convergence.tolerance}, {"met", convergence.tolerance_met}};
  for (const auto& [key, estimate] : convergence.figures) at_key(root, key) = estimate_json(estimate);
  if (convergence.s_estimate) {
    root["s"] = estimate_json(*convergence.s_estimate);
    root["s"].erase("value");  // The extrapolated S is in its own Touchstone file.
  }
  return root;
}

Json crosscheck_json(const Results& results, const Crosscheck& check) {
  Json root = {{"agree", check.agree},
               {"engines", {results.engine, check.engine}},
               {"tolerance", check.tolerance},
               {"remarks", check.remarks}};
  for (const auto& [key, pair] : check.figures)
    at_key(root, key) = {
        {"values", {pair.first, pair.second}}, {"difference", pair.relative()}, {"agree", pair.agree}};
  if (check.s_difference)
    root["s"] = {{"difference", *check.s_difference}, {"agree", *check.s_difference <= check.s_tolerance}};
  return root;
}

Json far_field_json(const FarField& far) {
  Json entry = {{"excitation", far.excitation},
                {"frequency", far.frequency},
                {"directivity", far.directivity},
                {"theta", far.theta},
                {"phi", far.phi},
                {"polarisation", far.polarisation},
                {"axial_ratio", far.axial_ratio},
                {"radiated_power", far.radiated_power},
                {"pattern_power", far.pattern_power}};
  if (far.accepted_power) entry["accepted_power"] = *far.accepted_power;
  if (far.efficiency) entry["efficiency"] = *far.efficiency;
  if (far.realised_gain) entry["realised_gain"] = *far.realised_gain;
  return entry;
}

/// The keys of a port that are not scalar results. Those are added from `figures_of`.
Json port_json(const PortResult& port) {
  Json entry;
  entry["reference"] = port.reference;
  if (!port.refined) return entry;
  entry["refined"] = {{"z0", port.refined->z0}, {"eps_eff", port.refined->eps_eff}};
  if (port.refined->cutoff > 0) entry["refined"]["cutoff"] = port.refined->cutoff;
  entry["mesh_error"] = port.refined->mesh_error;
  return entry;
}

/// Indented JSON, in which bytes that are not valid UTF-8 are replaced.
std::string summary_text(const Json& root) {
  return root.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace

std::string summary_json(const Results& results) {
  Json root = {{"version", summary_version},
               {"program", "barywave " BARYWAVE_VERSION},
               {"engine", results.engine},
               {"cells", results.cells},
               {"steps", results.steps},
               {"total_steps", results.total_steps},
               {"time_step", results.time_step},
               {"settled", results.settled},
               {"seconds",
                {{"meshing", results.meshing_seconds},
                 {"setup", results.setup_seconds},
                 {"stepping", results.stepping_seconds}}}};
  if (results.energy_drift) root["energy"]["drift"] = *results.energy_drift;
  for (const PortResult& port : results.ports) root["ports"][port.name] = port_json(port);
  for (const MixedModePort& port : mixed_mode_ports(results)) {
    if (port.mode == MixedModePort::Mode::single_ended) continue;
    root["pairs"][port.name]["reference_" + mode_name(port.mode)] = port.reference;
  }
  if (results.passivity_error)
    root["s"] = {{"passivity_error", *results.passivity_error},
                 {"reciprocity_error", results.reciprocity_error.value_or(0)}};
  if (results.resonances) {
    root["resonances"] = Json::array();
    for (const Resonance& resonance : *results.resonances) {
      root["resonances"].push_back({{"frequency", resonance.frequency},
                                    {"q", resonance.q},
                                    {"q_is_lower_bound", resonance.q_is_lower_bound}});
    }
  }
  for (const FarField& far : results.far_fields) root["far_field"].push_back(far_field_json(far));
  for (const auto& [key, value] : figures_of(results)) at_key(root, key) = value;
  for (const Comparison& comparison : results.comparisons) {
    Json& entry = at_key(root["references"], comparison.figure);
    entry = {{"value", comparison.reference}, {"error", comparison.error()}, {"source", comparison.source}};
    if (comparison.tolerance) entry["tolerance"] = *comparison.tolerance;
  }
  if (results.convergence) root["convergence"] = convergence_json(*results.convergence);
  if (results.crosscheck) root["crosscheck"] = crosscheck_json(results, *results.crosscheck);
  root["notes"] = results.notes;
  root["warnings"] = results.warnings;
  return summary_text(root);
}

std::string sweep_json(const Sweep& sweep) {
  Json root = {
      {"version", summary_version}, {"program", "barywave " BARYWAVE_VERSION}, {"sweep", Json::array()}};
  for (const SweepPoint& point : sweep.points) {
    Json entry = {{"folder", point.folder}, {"cells", point.cells}, {"warnings", point.warnings}};
    if (point.error) entry["error"] = *point.error;
    for (std::size_t k = 0; k < sweep.keys.size(); ++k) entry["settings"][sweep.keys[k]] = point.values[k];
    for (const auto& [key, value] : point.figures) at_key(entry, key) = value;
    root["sweep"].push_back(entry);
  }
  return summary_text(root);
}

}  // namespace barywave
