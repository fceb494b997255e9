#include <algorithm>
#include <cmath>

#include "barywave/model/case.hpp"
#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "core/units.hpp"
#include "model/keywords.hpp"
#include "model/shape_keys.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

class Rules {
 public:
  explicit Rules(const Case& description) : case_(description) {}

  void need(bool holds, const std::string& key, const std::string& complaint) const {
    if (!holds) bad_input("{}: {}", key_location(case_, key), complaint);
  }

  void positive(std::optional<double> value, const std::string& key) const {
    if (value)
      need(*value > 0 && std::isfinite(*value), key, fmt::format("must be above zero, not {}.", *value));
  }

  void within(double value, double low, double high, const std::string& key) const {
    need(value >= low && value <= high, key,
         fmt::format("must be from {:g} to {:g}, not {:g}.", low, high, value));
  }

  /// Names become parts of dotted result keys and of HDF5 paths.
  template <class Entry>
  void distinct_names(const std::vector<Entry>& entries, const std::string& array) const {
    std::vector<std::string> seen;
    for (const Entry& entry : entries) {
      const std::string key = entry_key(array, seen.size()) + ".name";
      need(!entry.name.empty() && entry.name == one_line(entry.name) &&
               entry.name.find_first_of("./") == std::string::npos,
           key, "a name is one line of text without '.' or '/'.");
      need(index_of(seen, entry.name) == count_of(seen), key,
           fmt::format("'{}' is used twice. Rename one.", entry.name));
      seen.push_back(entry.name);
    }
  }

 private:
  const Case& case_;
};

void validate_band(const Case& c, const Rules& rules) {
  rules.positive(c.frequency.max, "frequency.max");
  rules.need(c.frequency.min >= 0 && c.frequency.min < c.frequency.max, "frequency.min",
             "must be zero or more, and below frequency.max.");
  rules.within(c.frequency.points, 2, 100001, "frequency.points");
  rules.positive(c.excitation.width, "excitation.width");
  rules.positive(c.excitation.delay, "excitation.delay");
  rules.need(c.excitation.frequency.value_or(0) >= 0, "excitation.frequency", "must not be negative.");
}

void validate_dispersion(const Material& material, const std::string& key, const Rules& rules) {
  rules.within(material.loss_tangent, 0, 0.3, key + ".loss_tangent");
  rules.need(material.loss_tangent == 0 ||
                 material.debye.size() + material.drude.size() + material.lorentz.size() == 0,
             key + ".loss_tangent", "give a loss tangent or poles, not both.");
  for (const DebyePole& pole : material.debye)
    rules.positive(std::min(pole.delta_eps, pole.time), key + ".debye");
  for (const DrudePole& pole : material.drude)
    rules.need(pole.frequency > 0 && pole.damping >= 0, key + ".drude",
               "the frequency must be above zero, and the damping not below.");
  for (const LorentzPole& pole : material.lorentz) {
    rules.need(pole.delta_eps > 0 && pole.frequency > 0 && pole.damping >= 0, key + ".lorentz",
               "delta_eps and the frequency must be above zero, and the damping not below.");
  }
}

void validate_circuit(const Case& c, const Rules& rules) {
  const auto points_somewhere = [](const Triple& direction) { return to_vec(direction).norm() > 0; };
  for (std::size_t i = 0; i < c.ports.size(); ++i) {
    const Port& port = c.ports[i];
    const std::string key = entry_key("ports", i);
    rules.need(port.direction ? points_somewhere(*port.direction) : port.type != PortType::lumped,
               key + ".direction", "give the direction of the field, as [x, y, z].");
    rules.within(port.mode, 1, 20, key + ".mode");
    rules.positive(port.reference, key + ".reference");
    rules.need(port.type != PortType::lumped || port.shift == 0, key + ".shift",
               "a lumped port has no line to shift along.");
  }
  for (std::size_t i = 0; i < c.lumped.size(); ++i) {
    const Lumped& part = c.lumped[i];
    const std::string key = entry_key("lumped", i);
    rules.need(points_somewhere(part.direction), key + ".direction", "must not be zero.");
    rules.need(part.resistance || part.inductance || part.capacitance, key,
               "give a resistance, an inductance or a capacitance.");
    rules.positive(part.resistance, key + ".resistance");
    rules.positive(part.inductance, key + ".inductance");
    rules.positive(part.capacitance, key + ".capacitance");
  }
}

void validate_materials(const Case& c, const Rules& rules) {
  for (std::size_t i = 0; i < c.materials.size(); ++i) {
    const std::string key = entry_key("materials", i);
    rules.need(!c.materials[i].regions.empty(), key + ".regions", "name at least one region.");
    for (const double value : c.materials[i].eps_r) rules.positive(value, key + ".eps_r");
    for (const double value : c.materials[i].mu_r) rules.positive(value, key + ".mu_r");
    for (const double value : c.materials[i].sigma) rules.within(value, 0, 1e9, key + ".sigma");
    validate_dispersion(c.materials[i], key, rules);
  }
  for (std::size_t i = 0; i < c.boundaries.size(); ++i) {
    rules.need(!c.boundaries[i].surfaces.empty(), entry_key("boundaries", i) + ".surfaces",
               "name at least one surface.");
    rules.within(c.boundaries[i].layers.value_or(1), 1, 1000, entry_key("boundaries", i) + ".layers");
    rules.positive(c.boundaries[i].sigma, entry_key("boundaries", i) + ".sigma");
    rules.positive(c.boundaries[i].thickness, entry_key("boundaries", i) + ".thickness");
    rules.need(
        c.boundaries[i].type != BoundaryType::sheet || (c.boundaries[i].sigma && c.boundaries[i].thickness),
        entry_key("boundaries", i), "a sheet needs its sigma and its thickness.");
  }
}

void validate_drives(const Case& c, const Rules& rules) {
  rules.distinct_names(c.ports, "ports");
  for (std::size_t i = 0; i < c.ports.size(); ++i)
    rules.positive(c.ports[i].impedance, entry_key("ports", i) + ".impedance");
  for (std::size_t i = 0; i < c.sources.size(); ++i) {
    const std::string key = entry_key("sources", i);
    rules.need(to_vec(c.sources[i].direction).norm() > 0, key + ".direction", "must not be zero.");
    rules.need(c.sources[i].moment != 0, key + ".moment", "must not be zero.");
  }
  const bool driven = !c.ports.empty() || !c.sources.empty();
  rules.need(driven || c.resonances, "ports",
             "nothing drives the fields. Add [[ports]], [[sources]] or [resonances].");
  rules.need(driven || c.probes.empty(), "probes", "a probe needs a port or a source to measure. Add one.");
}

void validate_probes(const Case& c, const Rules& rules) {
  rules.distinct_names(c.probes, "probes");
  std::vector<std::string> ports;
  ports.reserve(c.ports.size());
  for (const Port& port : c.ports) ports.push_back(port.name);
  for (std::size_t i = 0; i < c.probes.size(); ++i) {
    const Probe& probe = c.probes[i];
    const std::string key = entry_key("probes", i);
    rules.need(probe.type != ProbeType::voltage || probe.path.size() >= 2, key + ".path",
               "give two points or more.");
    rules.need(probe.type != ProbeType::current || probe.path.size() >= 3, key + ".path",
               "give three points or more.");
    if (probe.type != ProbeType::line) continue;
    rules.need(index_of(ports, probe.port) < count_of(ports), key + ".port",
               fmt::format("there is no port '{}'. {}", probe.port, suggestion(probe.port, ports)));
    rules.need(c.ports[index_of(ports, probe.port)].type == PortType::tem, key + ".port",
               "a line probe needs a port of the type tem.");
    rules.need(probe.distance >= 0, key + ".distance", "must not be negative.");
  }
}

void validate_geometry(const Case& c, const Rules& rules) {
  rules.need(c.mesh.file.empty() ? !c.shapes.empty() || !c.wires.empty() : c.shapes.empty(), "mesh.file",
             "give either a geometry or mesh file, or [[shapes]].");
  rules.positive(c.mesh.size, "mesh.size");
  const std::string extension = lower_case(c.mesh.file.extension().string());
  rules.within(c.mesh.cells_in_gap, 0.5, 100, "mesh.cells_in_gap");
  rules.within(c.mesh.cells_in_circle, 6, 1000, "mesh.cells_in_circle");
  const bool sized = c.mesh.size || c.mesh.cells_in_gap != MeshSettings().cells_in_gap ||
                     c.mesh.cells_in_circle != MeshSettings().cells_in_circle;
  rules.need(!sized || (extension != ".geo" && extension != ".msh"), "mesh.size",
             "a script or a mesh sets its own sizes. Use its parameters, or mesh.refine.");
  std::vector<std::string> earlier;
  for (const CaseShape& shape : c.shapes) {
    const std::string key = entry_key("shapes", earlier.size());
    rules.need(complaint_about_dimensions(shape).empty(), key, complaint_about_dimensions(shape));
    for (const std::string& name : shape.subtract_from) {
      rules.need(index_of(earlier, name) < count_of(earlier), key + ".subtract_from",
                 fmt::format("no earlier shape is named '{}'. {}", name, suggestion(name, earlier)));
    }
    earlier.push_back(shape.name);
  }
}

void validate_grid(const GridSettings& grid, const Rules& rules) {
  rules.positive(grid.size, "grid.size");
  rules.within(grid.ratio, 1.1, 10, "grid.ratio");
  rules.within(grid.cells_per_wavelength, 4, 1000, "grid.cells_per_wavelength");
  for (std::size_t i = 0; i < grid.intervals.size(); ++i) {
    const GridInterval& interval = grid.intervals[i];
    const std::string key = entry_key("grid.intervals", i);
    rules.need(interval.from < interval.to, key + ".to", "must be above from.");
    rules.need(grid.lines[to_int(interval.axis)].empty(), key + ".axis",
               "that axis has its lines given. Use lines or intervals on it.");
    rules.positive(interval.smallest, key + ".smallest");
    rules.within(interval.ratio.value_or(1), 1, 10, key + ".ratio");
  }
}

void validate_open_space(const Case& c, const Rules& rules) {
  const auto has = [&](BoundaryType type) {
    return std::ranges::count(c.boundaries, type, &Boundary::type) > 0;
  };
  for (std::size_t i = 0; i < c.boundaries.size(); ++i) {
    const Boundary& boundary = c.boundaries[i];
    const std::string key = entry_key("boundaries", i);
    rules.within(boundary.order, 1, 2, key + ".order");
    rules.need(boundary.padding.value_or(0) >= 0, key + ".padding", "must not be negative.");
    rules.need(!boundary.padding || std::ranges::any_of(boundary.surfaces, is_outside_name), key + ".padding",
               "air is added only at the surface 'outside' and its sides, such as 'outside.zmax'.");
    for (const int layers : boundary.side_layers.value_or(std::array{1, 1, 1, 1, 1, 1}))
      rules.within(layers, 1, 1000, key + ".layers");
    const bool stretched = boundary.type == BoundaryType::pml || boundary.order == 2;
    rules.need(!stretched || !has(BoundaryType::graded), key + ".type",
               "cannot share a case with a graded absorber. Make that a pml too.");
  }
  const auto in_band = [&](const std::vector<double>& frequencies, const std::string& key) {
    rules.need(frequencies.empty() || !c.ports.empty() || !c.sources.empty(), key,
               "needs a port or a source. Add one.");
    rules.need(frequencies.size() <= 1000, key, "give at most 1000.");
    for (const double f : frequencies)
      rules.need(f > 0 && f >= c.frequency.min && f <= c.frequency.max, key,
                 fmt::format("{} is not in the band. Widen [frequency].", with_prefix(f, "Hz")));
  };
  in_band(c.far_field.frequencies, "far_field.frequencies");
  rules.need(c.far_field.inset.value_or(0) >= 0, "far_field.inset", "must not be negative.");
  for (std::size_t i = 0; i < c.output.cuts.size(); ++i)
    in_band(c.output.cuts[i].frequencies, entry_key("output.cuts", i) + ".frequencies");
  for (std::size_t i = 0; i < c.wires.size(); ++i) {
    const Wire& wire = c.wires[i];
    const std::string key = entry_key("wires", i);
    const double length = (to_vec(wire.to) - to_vec(wire.from)).norm();
    rules.need(wire.radius > 0 && length >= 20 * wire.radius, key + ".radius",
               "must be above zero, and at most a twentieth of the length. Draw a thicker wire as a via.");
    rules.need(wire.gap.empty()
                   ? wire.gap_from == 0 && wire.gap_to == 0
                   : wire.gap_from >= 0 && wire.gap_to > wire.gap_from && wire.gap_to <= length * (1 + 1e-9),
               key + ".gap", "a gap needs a name, and gap_from below gap_to, both within the wire's length.");
    rules.need(wire.gap.empty() || wire_with_gap(c.wires, wire.gap) == &wire, key + ".gap",
               "that name is used twice. Rename one.");
  }
  for (std::size_t i = 0; i < c.ports.size(); ++i)
    rules.need(c.ports[i].type == PortType::lumped || wire_with_gap(c.wires, c.ports[i].surface) == nullptr,
               entry_key("ports", i) + ".type", "a wire's gap takes a lumped port.");
}

void validate_size(const Case& c, const Rules& rules) {
  const auto at_most = [&](std::size_t count, std::size_t most, const std::string& key) {
    rules.need(count <= most, key, fmt::format("there are {}, and the most is {}. Use fewer.", count, most));
  };
  std::size_t copies = 0;
  for (const CaseShape& shape : c.shapes) copies += std::max(shape.count, 1);
  at_most(copies, 20000, "shapes");
  at_most(c.ports.size(), 256, "ports");
  at_most(c.lumped.size(), 2000, "lumped");
  at_most(c.probes.size(), 10000, "probes");
  at_most(c.wires.size(), 2000, "wires");
}

void validate_references(const Case& c, const Rules& rules) {
  for (std::size_t i = 0; i < c.references.size(); ++i) {
    const Reference& reference = c.references[i];
    const std::string key = entry_key("references", i);
    rules.need(reference.value.has_value() == reference.line.empty(), key, "give either a value or a line.");
    rules.need(reference.value != 0.0, key + ".value", "must not be zero, since errors are relative to it.");
    rules.positive(reference.tolerance, key + ".tolerance");
  }
}

void validate_solver(const Case& c, const Rules& rules) {
  const Solver& solver = c.solver;
  if (solver.steps) rules.within(static_cast<double>(*solver.steps), 1, 1e12, "solver.steps");
  rules.positive(solver.time_step, "solver.time_step");
  rules.within(solver.settle, 1e-7, 0.1, "solver.settle");
  rules.within(solver.smoothing, 0, 1000, "solver.smoothing");
  rules.within(solver.segments, 1, 2, "solver.segments");
  rules.within(solver.damping, 0, 10, "solver.damping");
  const std::string classic_only = "only dsi-classic has this setting. Remove it, or choose that engine.";
  const bool classic = solver.engine == EngineType::dsi_classic;
  rules.need(classic || solver.damping == 0, "solver.damping", classic_only);
  rules.need(classic || solver.segments == 2, "solver.segments", classic_only);
  rules.positive(c.output.snapshot_interval, "output.snapshot_interval");
}

/// Such as "probe 'mid', " for a key within a named entry of that kind; otherwise nothing.
template <class Entry>
std::string entry_label(const std::vector<Entry>& entries, const std::string& kind, const std::string& key) {
  const std::string prefix = kind + "s.";
  if (!key.starts_with(prefix)) return "";
  const std::size_t index = std::strtoul(key.c_str() + prefix.size(), nullptr, 10);
  if (index >= entries.size() || entries[index].name.empty()) return "";
  return fmt::format("{} '{}', ", kind, entries[index].name);
}

}  // namespace

std::string key_location(const Case& description, const std::string& key) {
  std::string text = description.file.string();
  // A key that the file leaves out has the line of its table.
  std::string known = key;
  while (!description.source_lines.contains(known) && known.find('.') != std::string::npos)
    known.erase(known.rfind('.'));
  if (description.source_lines.contains(known))
    text += fmt::format(":{}", description.source_lines.at(known));
  if (!text.empty()) text += ": ";
  return text + entry_label(description.probes, "probe", key) + entry_label(description.ports, "port", key) +
         entry_label(description.shapes, "shape", key) + key;
}

std::string entry_key(const std::string& array, std::size_t index) {
  return fmt::format("{}.{}", array, index);
}

void validate(const Case& description) {
  const Rules rules(description);
  validate_size(description, rules);
  validate_geometry(description, rules);
  rules.within(description.mesh.refine, 0, 10, "mesh.refine");
  validate_band(description, rules);
  validate_materials(description, rules);
  validate_drives(description, rules);
  validate_circuit(description, rules);
  validate_probes(description, rules);
  validate_solver(description, rules);
  validate_references(description, rules);
  validate_grid(description.grid, rules);
  validate_open_space(description, rules);
}

}  // namespace barywave
