#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/formats.hpp"

namespace barywave {
namespace {

using Json = nlohmann::ordered_json;

/// The value under a dotted key, made where absent. Only resonances and far fields are lists, whatever a port
/// or probe is named.
Json& at_key(Json& root, const std::string& key) {
  Json* node = &root;
  std::string parent;
  for (std::size_t start = 0, depth = 0; start <= key.size(); ++depth) {
    const std::size_t dot = std::min(key.find('.', start), key.size());
    const std::string part = key.substr(start, dot - start);
    node = depth == 1 && (parent == "resonances" || parent == "far_field") ? &(*node)[std::stoul(part)]
                                                                           : &(*node)[part];
    parent = part;
    start = dot + 1;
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
  if (convergence.s_estimate) (root["s"] = estimate_json(*convergence.s_estimate)).erase("value");
  return root;
}

Json crosscheck_json(const Results& results, const Crosscheck& check) {
  Json root = {{"agree", check.agree},
               {"engines", {results.engine, check.engine}},
               {"tolerance", check.tolerance},
               {"remarks", check.remarks}};
  for (const auto& [key, d] : check.figures)
    at_key(root, key) = {{"values", {d.first, d.second}}, {"difference", d.relative()}, {"agree", d.agree}};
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
  for (const auto& [key, value] : {std::pair{"accepted_power", far.accepted_power},
                                   {"efficiency", far.efficiency},
                                   {"realised_gain", far.realised_gain}}) {
    if (value) entry[key] = *value;
  }
  return entry;
}

std::string text_of(const Json& root) {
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
  for (const PortResult& port : results.ports) {
    Json& entry = root["ports"][port.name];
    entry["reference"] = port.reference;
    if (!port.refined) continue;
    entry["refined"] = {{"z0", port.refined->z0}, {"eps_eff", port.refined->eps_eff}};
    if (port.refined->cutoff > 0) entry["refined"]["cutoff"] = port.refined->cutoff;
    entry["mesh_error"] = port.refined->mesh_error;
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
  return text_of(root);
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
  return text_of(root);
}

}  // namespace barywave
