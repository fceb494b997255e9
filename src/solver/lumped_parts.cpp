#include "solver/lumped_parts.hpp"

#include "core/constants.hpp"
#include "geometry/gmsh/script.hpp"
#include "model/key_location.hpp"
#include "physics/ports/lumped_gap.hpp"

namespace barywave {
namespace {

/// A load is a series RLC branch or a fitted model, so a parallel part becomes one load for each element.
void add_part_loads(const Lumped& part, const FittedParts& fitted, const Stencil& stencil,
                    std::vector<Load>& loads) {
  if (!part.file.empty()) {
    loads.push_back({stencil, {}, fitted.at(part.file).model});
    return;
  }
  const double resistance = part.resistance.value_or(0);
  const double inductance = part.inductance.value_or(0);
  const double elastance = 1 / part.capacitance.value_or(infinity);
  if (part.topology == Topology::series) {
    loads.push_back({stencil, {resistance, inductance, elastance}});
    return;
  }
  if (part.resistance) loads.push_back({stencil, {resistance, 0, 0}});
  if (part.inductance) loads.push_back({stencil, {0, inductance, 0}});
  if (part.capacitance) loads.push_back({stencil, {0, 0, elastance}});
}

LumpedGap reported_gap(const GroupName& surface, const Triple& direction, const std::string& where,
                       Discretisation& discretisation) {
  LumpedGap gap = lumped_gap(discretisation.space(), surface, direction, where);
  std::ranges::copy(gap.notes, std::back_inserter(discretisation.notes));
  std::ranges::copy(gap.warnings, std::back_inserter(discretisation.warnings));
  return gap;
}

}  // namespace

void check_part_paths(const Case& description, const std::filesystem::path& confine_to) {
  const ScriptPermissions permissions{.folder = confine_to};
  for (const Lumped& part : description.lumped) {
    if (!part.file.empty()) permissions.check(part.file);
  }
}

FittedParts fit_part_files(const Case& description, const std::filesystem::path& confine_to) {
  check_part_paths(description, confine_to);
  const KeyLocator locate(description);
  FittedParts fitted;
  for (std::size_t i = 0; i < description.lumped.size(); ++i) {
    const std::filesystem::path& file = description.lumped[i].file;
    if (file.empty() || fitted.contains(file)) continue;
    fitted[file] = fit_part_file(file, description.frequency, locate(entry_key("lumped", i) + ".file"));
  }
  return fitted;
}

void add_lumped_loads(const Case& description, const FittedParts& fitted, Discretisation& discretisation,
                      Instrumentation& instrumentation) {
  const KeyLocator locate(description);
  std::vector<Load>& loads = instrumentation.coupling.loads;
  for (std::size_t i = 0; i < description.ports.size(); ++i) {
    const Port& port = description.ports[i];
    if (port.type != PortType::lumped) continue;
    const LumpedGap gap = reported_gap(port.surface, port.direction.value_or(Triple()),
                                       locate(entry_key("ports", i)), discretisation);
    if (gap.imbalance) loads.push_back({*gap.imbalance, {instrumentation.ports[i].termination}});
  }
  for (std::size_t i = 0; i < description.lumped.size(); ++i) {
    const Lumped& part = description.lumped[i];
    const LumpedGap gap =
        reported_gap(part.surface, part.direction, locate(entry_key("lumped", i)), discretisation);
    add_part_loads(part, fitted, gap.voltage, loads);
    if (gap.imbalance) add_part_loads(part, fitted, *gap.imbalance, loads);
  }
  for (const auto& entry : fitted) {
    discretisation.notes.push_back(entry.second.description);
    std::ranges::copy(entry.second.warnings, std::back_inserter(discretisation.warnings));
  }
}

}  // namespace barywave
