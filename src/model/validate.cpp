// Validates a case: first each key against its row of the key table, then the rules that relate several keys.
#include <algorithm>
#include <set>

#include "barywave/model/case.hpp"
#include "core/errors.hpp"
#include "core/names.hpp"
#include "model/case_key.hpp"
#include "model/key_location.hpp"
#include "model/keywords.hpp"
#include "model/layouts.hpp"
#include "model/shapes.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// Counting every copy. Gmsh's Boolean operations take hours on more.
constexpr std::size_t most_shapes = 20000;
/// The thin-wire model needs cells that are several radii wide, and several of them along the wire.
constexpr double least_wire_length_in_radii = 20;

class Rules {
 public:
  explicit Rules(const Case& description) : locate_(description) {}

  void need(bool holds, const std::string& key, const std::string& complaint) const {
    if (!holds) bad_input("{}: {}", locate_(key), complaint);
  }

 private:
  KeyLocator locate_;
};

/// `path` ends in a dot, or is empty.
void validate_keys(const CaseKey& table, const void* entry, const std::string& path, const Rules& rules) {
  const Choice* kind = kind_of(table, entry);
  for (const CaseKey& key : table.keys) {
    if (!applies_to(table, kind, key) || is_superseded(table, key, entry)) continue;
    const std::string name = path + key.name;
    if (!key.is_table()) {
      const KeyValue value = key.get(entry);
      const bool is_absent = std::holds_alternative<std::monostate>(value);
      const bool is_given_as_table = key.has_entries() && !key.entries(entry).empty();
      rules.need(!is_absent || is_given_as_table || !is_required(kind, key), name,
                 "this key is missing. Add it.");
      rules.need(is_absent || !is_given_as_table, name, "give either a number or a table, not both.");
      const std::string complaint = complaint_about(key, value);
      rules.need(complaint.empty(), name, complaint);
    }
    if (!key.has_entries()) continue;
    const std::vector<const void*> entries = key.entries(entry);
    rules.need(
        entries.size() <= key.traits.most_entries, name,
        fmt::format("there are {}, and the most is {}. Use fewer.", entries.size(), key.traits.most_entries));
    for (std::size_t i = 0; i < entries.size(); ++i)
      validate_keys(key, entries[i], (key.type == KeyType::tables ? entry_key(name, i) : name) + ".", rules);
  }
}

/// Names become parts of dotted result keys and of HDF5 paths.
template <class Entry>
void validate_names(const std::vector<Entry>& entries, const std::string& array, const Rules& rules) {
  std::set<std::string> seen;
  for (const Entry& entry : entries) {
    const std::string key = entry_key(array, seen.size()) + ".name";
    const bool is_plain =
        entry.name == one_line(entry.name) && entry.name.find_first_of("./") == std::string::npos;
    rules.need(!entry.name.empty() && is_plain, key, "a name is one line of text without '.' or '/'.");
    rules.need(seen.insert(entry.name).second, key,
               fmt::format("'{}' is used twice. Rename one.", entry.name));
  }
}

void validate_geometry_source(const Case& description, const Rules& rules) {
  const MeshSettings& mesh = description.mesh;
  const bool has_solids = !description.shapes.empty() || has_layout(description);
  rules.need(mesh.file.empty() ? has_solids || !description.wires.empty() : !has_solids, "mesh.file",
             "give either a geometry or mesh file, or [[shapes]] or a [layout].");
  const std::string extension = lower_case(mesh.file.extension().string());
  const bool sets_sizes = mesh.size || mesh.cells_in_gap != MeshSettings().cells_in_gap ||
                          mesh.cells_in_circle != MeshSettings().cells_in_circle;
  rules.need(!sets_sizes || (extension != ".geo" && extension != ".msh"), "mesh.size",
             "a script or a mesh sets its own sizes. Use its parameters, or mesh.refine.");
}

void validate_shapes(const std::vector<CaseShape>& shapes, const Rules& rules) {
  std::size_t copies = 0;
  for (const CaseShape& shape : shapes) copies += shape.count;
  rules.need(copies <= most_shapes, "shapes",
             fmt::format("there are {}, and the most is {}. Use fewer.", copies, most_shapes));
  std::vector<std::string> earlier;
  for (const CaseShape& shape : shapes) {
    const std::string key = entry_key("shapes", earlier.size());
    const std::string complaint = complaint_about_dimensions(shape);
    rules.need(complaint.empty(), key, complaint);
    for (const std::string& name : shape.subtract_from) {
      if (std::ranges::count(earlier, name) > 0) continue;
      rules.need(false, key + ".subtract_from",
                 fmt::format("no earlier shape is named '{}'. {}", name, suggestion(name, earlier)));
    }
    earlier.push_back(shape.name);
  }
}

void validate_layout(const Case& description, const Rules& rules) {
  const std::vector<PlanPoint>& region = description.layout.region;
  const bool is_rectangle =
      region.size() == 2 && region[0][0] != region[1][0] && region[0][1] != region[1][1];
  rules.need(region.empty() || is_rectangle, "layout.region",
             "give two opposite corners of a rectangle, as in [[0, 0], [10, 5]].");
  rules.need(has_layout(description) || (region.empty() && description.layout.drills.empty()), "layout",
             "give a file, or [[layers]] that name their Gerber files.");
  std::set<std::string> names;
  for (const StackLayer& layer : description.layers) {
    const std::string key = entry_key("layers", names.size()) + ".name";
    rules.need(!layer.name.empty() && layer.name == one_line(layer.name), key, "a name is one line of text.");
    rules.need(names.insert(layer.name).second, key,
               fmt::format("'{}' is used twice. Rename one.", layer.name));
  }
}

/// For a port or a lumped part.
template <class Entry>
void validate_layout_place(const Entry& entry, bool is_lumped, const std::string& key,
                           const Case& description, const Rules& rules) {
  const int second_terminals =
      int{entry.ground.has_value()} + int{entry.to.has_value()} + int{entry.to_pad.has_value()};
  if (!is_on_layout(entry)) {
    rules.need(!entry.at && second_terminals == 0, key + ".layer",
               "a place on a layout needs a layer. Add it.");
    return;
  }
  rules.need(has_layout(description), key,
             "this case has no [layout]. Give a surface in place of a layer or a pad.");
  rules.need(entry.surface.empty(), key + ".surface", "give either a surface, or a place on the layout.");
  rules.need(entry.at.has_value() != entry.pad.has_value(), key + ".at",
             is_lumped ? "give either a point (at) or a pad."
                       : "give the point where the line crosses the region's edge.");
  rules.need(!is_lumped || second_terminals == 1, key,
             "give the other terminal by one of these keys: ground (a layer), to (a point) or to_pad.");
}

void validate_layout_places(const Case& description, const Rules& rules) {
  for (std::size_t i = 0; i < description.ports.size(); ++i) {
    const Port& port = description.ports[i];
    const std::string key = entry_key("ports", i);
    validate_layout_place(port, port.type == PortType::lumped, key, description, rules);
    if (!is_on_layout(port)) continue;
    rules.need(!port.name.empty(), key + ".name", "a port on a layout needs a name. Add one.");
    rules.need(!port.direction, key + ".direction",
               "on a layout, the terminals give the direction. Remove this key.");
    rules.need(!port.signal, key + ".signal",
               "on a layout, the key 'at' selects the conductor. Remove this key.");
  }
  for (std::size_t i = 0; i < description.lumped.size(); ++i)
    validate_layout_place(description.lumped[i], true, entry_key("lumped", i), description, rules);
}

void validate_surfaces(const std::vector<SurfacePick>& surfaces, const Rules& rules) {
  for (std::size_t i = 0; i < surfaces.size(); ++i) {
    constexpr Triple origin{};
    const bool has_box = surfaces[i].from != origin || surfaces[i].to != origin;
    rules.need(!surfaces[i].at || !has_box, entry_key("surfaces", i) + ".at",
               "give either a point (at) or a box (from and to).");
  }
}

void validate_wires(const std::vector<Wire>& wires, const Rules& rules) {
  constexpr double rounding = 1e-9;
  for (std::size_t i = 0; i < wires.size(); ++i) {
    const Wire& wire = wires[i];
    const std::string key = entry_key("wires", i);
    const double length = (to_vec(wire.to) - to_vec(wire.from)).norm();
    rules.need(wire.radius > 0 && length >= least_wire_length_in_radii * wire.radius, key + ".radius",
               "must be above zero, and at most a twentieth of the length. Draw a thicker wire as a via.");
    const bool has_no_ends = wire.gap_from == 0 && wire.gap_to == 0;
    const bool has_valid_ends =
        wire.gap_from >= 0 && wire.gap_to > wire.gap_from && wire.gap_to <= length * (1 + rounding);
    rules.need(wire.gap.empty() ? has_no_ends : has_valid_ends, key + ".gap",
               "a gap needs a name, and gap_from below gap_to, both within the wire's length.");
    rules.need(wire.gap.empty() || wire_with_gap(wires, wire.gap) == &wire, key + ".gap",
               "that name is used twice. Rename one.");
  }
}

void validate_materials(const std::vector<Material>& materials, const Rules& rules) {
  for (std::size_t i = 0; i < materials.size(); ++i) {
    const Material& material = materials[i];
    const bool has_poles = !material.debye.empty() || !material.drude.empty() || !material.lorentz.empty();
    rules.need(material.loss_tangent == 0 || !has_poles, entry_key("materials", i) + ".loss_tangent",
               "give a loss tangent or poles, not both.");
    rules.need(!material.at || !has_poles, entry_key("materials", i) + ".at",
               "with poles, eps_r is the permittivity at infinite frequency. Remove this key.");
  }
}

void validate_boundaries(const std::vector<Boundary>& boundaries, const Rules& rules) {
  const bool has_graded = std::ranges::count(boundaries, BoundaryType::graded, &Boundary::type) > 0;
  for (std::size_t i = 0; i < boundaries.size(); ++i) {
    const Boundary& boundary = boundaries[i];
    const std::string key = entry_key("boundaries", i);
    rules.need(!boundary.padding || std::ranges::any_of(boundary.surfaces, is_outside_name), key + ".padding",
               "air is added only at the surface 'outside' and its sides, such as 'outside.zmax'.");
    rules.need(!boundary.side_layers || boundary.type == BoundaryType::pml, key + ".layers",
               "only a pml takes six numbers. Give one.");
    const bool stretches_coordinates = boundary.type == BoundaryType::pml || boundary.order == 2;
    rules.need(!stretches_coordinates || !has_graded, key + ".type",
               "cannot share a case with a graded absorber. Make that a pml too.");
  }
}

void validate_ports(const std::vector<Port>& ports, const std::vector<Wire>& wires, const Rules& rules) {
  validate_names(ports, "ports", rules);
  for (std::size_t i = 0; i < ports.size(); ++i) {
    const bool is_lumped = ports[i].type == PortType::lumped;
    const std::string key = entry_key("ports", i);
    rules.need(!is_lumped || ports[i].shift == 0, key + ".shift",
               "a lumped port has no line to shift along.");
    rules.need(is_lumped || wire_with_gap(wires, ports[i].surface) == nullptr, key + ".type",
               "a wire's gap takes a lumped port.");
  }
}

std::vector<std::string> names_of_ports(const std::vector<Port>& ports) {
  std::vector<std::string> names;
  names.reserve(ports.size());
  for (const Port& port : ports) names.push_back(port.name);
  return names;
}

void validate_pairs(const std::vector<PortPair>& pairs, const std::vector<Port>& ports, const Rules& rules) {
  validate_names(pairs, "pairs", rules);
  const std::vector<std::string> port_names = names_of_ports(ports);
  std::map<std::string, std::string> pair_of_port;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    const PortPair& pair = pairs[i];
    const std::string key = entry_key("pairs", i) + ".ports";
    rules.need(pair.ports.size() == 2 && pair.ports[0] != pair.ports[1], key,
               "name two different ports: the positive one, and then the negative one.");
    for (const std::string& name : pair.ports) {
      const auto port = std::ranges::find(ports, name, &Port::name);
      rules.need(port != ports.end(), key,
                 fmt::format("there is no port '{}'. {}", name, suggestion(name, port_names)));
      rules.need(
          port->type == PortType::tem || port->type == PortType::lumped, key,
          fmt::format("'{}' is a {} port, which has no voltage against ground. Use tem or lumped ports.",
                      name, keyword(port->type)));
      const auto [owner, is_new] = pair_of_port.emplace(name, pair.name);
      rules.need(is_new, key,
                 fmt::format("the port '{}' is already in the pair '{}'. A port can be in only one pair.",
                             name, owner->second));
    }
  }
}

void validate_lumped(const std::vector<Lumped>& parts, const Rules& rules) {
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const bool has_values = parts[i].resistance || parts[i].inductance || parts[i].capacitance;
    const bool has_file = !parts[i].file.empty();
    rules.need(has_values || has_file, entry_key("lumped", i),
               "give a resistance, an inductance or a capacitance, or a Touchstone file.");
    rules.need(!has_values || !has_file, entry_key("lumped", i) + ".file",
               "the file describes the whole part. Leave out the resistance, inductance and capacitance.");
  }
}

void validate_probes(const std::vector<Probe>& probes, const std::vector<Port>& ports, const Rules& rules) {
  validate_names(probes, "probes", rules);
  const std::vector<std::string> port_names = names_of_ports(ports);
  for (std::size_t i = 0; i < probes.size(); ++i) {
    const Probe& probe = probes[i];
    const std::string key = entry_key("probes", i);
    rules.need(probe.type != ProbeType::voltage || probe.path.size() >= 2, key + ".path",
               "give two points or more.");
    rules.need(probe.type != ProbeType::current || probe.path.size() >= 3, key + ".path",
               "give three points or more.");
    if (probe.type != ProbeType::line) continue;
    const auto port = std::ranges::find(ports, probe.port, &Port::name);
    rules.need(port != ports.end(), key + ".port",
               fmt::format("there is no port '{}'. {}", probe.port, suggestion(probe.port, port_names)));
    rules.need(port->type == PortType::tem, key + ".port", "a line probe needs a port of the type tem.");
  }
}

/// Something must excite the fields, and patterns and cuts must lie in the excited band.
void validate_excitation(const Case& description, const Rules& rules) {
  const Band& band = description.frequency;
  rules.need(band.min < band.max, "frequency.min", "must be below frequency.max.");
  for (std::size_t i = 0; i < description.sources.size(); ++i)
    rules.need(description.sources[i].moment != 0, entry_key("sources", i) + ".moment", "must not be zero.");
  const bool driven = !description.ports.empty() || !description.sources.empty();
  rules.need(driven || description.resonances, "ports",
             "nothing drives the fields. Add [[ports]], [[sources]] or [resonances].");
  rules.need(driven || description.probes.empty(), "probes",
             "a probe needs a port or a source to measure. Add one.");
  const auto need_in_band = [&](const std::vector<double>& frequencies, const std::string& key) {
    rules.need(frequencies.empty() || driven, key, "needs a port or a source. Add one.");
    for (const double f : frequencies) {
      rules.need(f > 0 && f >= band.min && f <= band.max, key,
                 fmt::format("{} is not in the band. Widen [frequency].", format_with_si_prefix(f, "Hz")));
    }
  };
  need_in_band(description.far_field.frequencies, "far_field.frequencies");
  for (std::size_t i = 0; i < description.output.cuts.size(); ++i)
    need_in_band(description.output.cuts[i].frequencies, entry_key("output.cuts", i) + ".frequencies");
}

void validate_grid(const GridSettings& grid, const Rules& rules) {
  for (std::size_t i = 0; i < grid.intervals.size(); ++i) {
    const GridInterval& interval = grid.intervals[i];
    const std::string key = entry_key("grid.intervals", i);
    rules.need(interval.from < interval.to, key + ".to", "must be above from.");
    rules.need(grid.lines[static_cast<int>(interval.axis)].empty(), key + ".axis",
               "that axis has its lines given. Use lines or intervals on it.");
  }
}

void validate_references(const std::vector<Reference>& references, const Rules& rules) {
  for (std::size_t i = 0; i < references.size(); ++i) {
    const Reference& reference = references[i];
    const std::string key = entry_key("references", i);
    rules.need(reference.value.has_value() == reference.line.empty(), key, "give either a value or a line.");
    rules.need(reference.value != 0.0, key + ".value", "must not be zero, since errors are relative to it.");
  }
}

void validate_solver(const Solver& solver, const Rules& rules) {
  if (solver.engine == EngineType::dsi_classic) return;
  const std::string complaint = "only dsi-classic has this setting. Remove it, or choose that engine.";
  rules.need(solver.damping == Solver().damping, "solver.damping", complaint);
  rules.need(solver.segments == Solver().segments, "solver.segments", complaint);
}

}  // namespace

void validate(const Case& description) {
  const Rules rules(description);
  validate_keys(case_keys(), &description, "", rules);
  validate_geometry_source(description, rules);
  validate_layout(description, rules);
  validate_layout_places(description, rules);
  validate_shapes(description.shapes, rules);
  validate_surfaces(description.surfaces, rules);
  validate_wires(description.wires, rules);
  validate_materials(description.materials, rules);
  validate_boundaries(description.boundaries, rules);
  validate_ports(description.ports, description.wires, rules);
  validate_pairs(description.pairs, description.ports, rules);
  validate_lumped(description.lumped, rules);
  validate_excitation(description, rules);
  validate_probes(description.probes, description.ports, rules);
  validate_grid(description.grid, rules);
  validate_references(description.references, rules);
  validate_solver(description.solver, rules);
}

}  // namespace barywave
