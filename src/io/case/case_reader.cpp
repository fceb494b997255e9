#include "barywave/io/case_file.hpp"
#include "core/errors.hpp"
#include "core/text.hpp"
#include "io/case/case_text.hpp"
#include "io/case/toml_reader.hpp"
#include "io/formats.hpp"
#include "model/shape_keys.hpp"

namespace barywave {
namespace {

Material read_material(const TableReader& t) {
  t.allow({"regions", "eps_r", "mu_r", "sigma", "loss_tangent", "debye", "drude", "lorentz"});
  t.require({"regions"});
  Material material;
  t.read("regions", material.regions);
  t.read_diagonal("eps_r", material.eps_r);
  t.read_diagonal("mu_r", material.mu_r);
  t.read_diagonal("sigma", material.sigma, Quantity::conductivity);
  t.read("loss_tangent", material.loss_tangent);
  const auto poles = [&](const std::string& key, const std::vector<std::string>& keys) {
    std::vector<std::map<std::string, double>> all;
    for (const TableReader& entry : t.tables(key)) {
      entry.allow(keys);
      entry.require(keys);
      auto& values = all.emplace_back();
      for (const std::string& name : keys)
        entry.read(name, values[name],
                   name == "delta_eps"
                       ? std::nullopt
                       : std::optional(name == "time" ? Quantity::time : Quantity::frequency));
    }
    return all;
  };
  for (auto& p : poles("debye", {"delta_eps", "time"})) material.debye.push_back({p["delta_eps"], p["time"]});
  for (auto& p : poles("drude", {"frequency", "damping"}))
    material.drude.push_back({p["frequency"], p["damping"]});
  for (auto& p : poles("lorentz", {"delta_eps", "frequency", "damping"}))
    material.lorentz.push_back({p["delta_eps"], p["frequency"], p["damping"]});
  return material;
}

Boundary read_boundary(const TableReader& t) {
  Boundary boundary;
  t.read("type", boundary.type);
  t.allow({"surfaces", "type", "layers", "sigma", "thickness", "order", "padding"});
  t.require({"surfaces", "type"});
  std::vector<std::string> keys =
      std::vector<std::vector<std::string>>{{},
                                            {},
                                            {"layers", "sigma", "thickness", "padding"},
                                            {"sigma", "thickness"},
                                            {"padding"},
                                            {"order", "padding"},
                                            {"layers", "thickness", "padding"}}[to_int(boundary.type)];
  keys.insert(keys.begin(), {"surfaces", "type"});
  t.allow(keys);
  t.read("surfaces", boundary.surfaces);
  if (boundary.type == BoundaryType::pml && t.has_list("layers")) {
    std::vector<double> counts;
    t.read("layers", counts, {});
    if (counts.size() != 6 ||
        std::ranges::any_of(counts, [](double n) { return n != std::floor(n) || std::abs(n) > 1e6; }))
      t.fail("layers", "give one whole number, or six: at -x, +x, -y, +y, -z and +z.");
    std::ranges::copy(counts, boundary.side_layers.emplace().begin());
  } else {
    t.read("layers", boundary.layers);
  }
  t.read("order", boundary.order);
  t.read("padding", boundary.padding, Quantity::length);
  t.read("sigma", boundary.sigma, Quantity::conductivity);
  t.read("thickness", boundary.thickness, Quantity::length);
  return boundary;
}

Port read_port(const TableReader& t) {
  Port port;
  t.read("type", port.type);
  t.allow({"name", "surface", "type", "impedance", "reference", "shift", "signal", "direction", "mode"});
  t.require({"surface", "type"});
  if (port.type == PortType::tem)
    t.allow({"name", "surface", "type", "impedance", "reference", "shift", "signal"});
  if (port.type == PortType::lumped)
    t.allow({"name", "surface", "type", "impedance", "reference", "direction"});
  if (port.type == PortType::waveguide)
    t.allow({"name", "surface", "type", "impedance", "reference", "shift", "direction", "mode"});
  t.read("direction", port.direction);
  t.read("mode", port.mode);
  t.read("reference", port.reference, Quantity::resistance);
  t.read("shift", port.shift, Quantity::length);
  t.read("surface", port.surface);
  port.name = port.surface;
  std::ranges::replace(port.name, '.', '-');
  t.read("name", port.name);
  t.read("impedance", port.impedance, Quantity::resistance);
  t.read("signal", port.signal, Quantity::length);
  return port;
}

Lumped read_lumped(const TableReader& t) {
  t.allow({"surface", "direction", "topology", "resistance", "inductance", "capacitance"});
  t.require({"surface", "direction"});
  Lumped part;
  t.read("surface", part.surface);
  t.read("direction", part.direction);
  t.read("topology", part.topology);
  t.read("resistance", part.resistance, Quantity::resistance);
  t.read("inductance", part.inductance, Quantity::inductance);
  t.read("capacitance", part.capacitance, Quantity::capacitance);
  return part;
}

Source read_source(const TableReader& t) {
  Source source;
  t.read("type", source.type);
  t.allow({"type", "position", "direction", "moment"});
  t.require({"type", "position", "direction"});
  t.read("position", source.position, Quantity::length);
  t.read("direction", source.direction);
  t.read("moment", source.moment);
  return source;
}

Probe read_probe(const TableReader& t) {
  Probe probe;
  t.allow({"name", "type", "position", "path", "port", "distance"});
  t.require({"type"});
  t.read("type", probe.type);
  std::vector<std::string> keys = {"name", "type", "path"};
  if (probe.type == ProbeType::point) keys = {"name", "type", "position"};
  if (probe.type == ProbeType::line) keys = {"name", "type", "port", "distance"};
  t.allow(keys);
  t.require(keys);
  t.read("name", probe.name);
  t.read("position", probe.position, Quantity::length);
  t.read("path", probe.path);
  t.read("port", probe.port);
  t.read("distance", probe.distance, Quantity::length);
  return probe;
}

Reference read_reference(const TableReader& t) {
  t.allow({"figures", "value", "line", "dimensions", "tolerance"});
  Reference reference;
  t.read("figures", reference.figures);
  t.read("value", reference.value);
  t.read("line", reference.line);
  t.read("tolerance", reference.tolerance);
  const TableReader dimensions = t.table("dimensions");
  for (const std::string& key : dimensions.keys()) {
    dimensions.read(key, reference.dimensions[key],
                    key != "eps_r" ? std::optional(Quantity::length) : std::nullopt);
  }
  return reference;
}

std::optional<Quantity> shape_key_quantity(const ShapeKey& key) {
  if (key.is_length) return Quantity::length;
  if (std::string_view(key.name).ends_with("angle")) return Quantity::angle;
  return std::nullopt;
}

CaseShape read_shape(const TableReader& t) {
  CaseShape shape;
  t.require({"type"});
  t.read("type", shape.type);
  std::vector<std::string> allowed = {"name", "type", "metal", "subtract_from", "count"}, required;
  for (const ShapeKey& key : keys_of(shape.type)) (key.required ? required : allowed).push_back(key.name);
  allowed.insert(allowed.begin() + 2, required.begin(), required.end());
  t.allow(allowed);
  t.require(required);
  if (!t.has("subtract_from")) t.require({"name"});
  shape.metal = shape.type == ShapeType::via || shape.type == ShapeType::trace;
  t.read("name", shape.name);
  t.read("metal", shape.metal);
  t.read("subtract_from", shape.subtract_from);
  t.read("count", shape.count);
  for (const ShapeKey& key : keys_of(shape.type)) {
    const auto read = [&](auto member) {
      if constexpr (std::is_same_v<decltype(member), std::vector<Triple> CaseShape::*>) {
        t.read(key.name, shape.*member);
      } else {
        t.read(key.name, shape.*member, shape_key_quantity(key));
      }
    };
    std::visit(read, key.member);
  }
  return shape;
}

SurfacePick read_pick(const TableReader& t) {
  t.allow({"name", "from", "to", "at"});
  t.require({"name"});
  if (t.has("at") && (t.has("from") || t.has("to")))
    t.fail("at", "give either a point (at) or a box (from and to).");
  if (!t.has("at")) t.require({"from", "to"});
  SurfacePick pick;
  t.read("name", pick.name);
  t.read("from", pick.from, Quantity::length);
  t.read("to", pick.to, Quantity::length);
  t.read("at", pick.at, Quantity::length);
  return pick;
}

Wire read_wire(const TableReader& t) {
  t.allow({"from", "to", "radius", "gap", "gap_from", "gap_to"});
  t.require({"from", "to", "radius"});
  Wire wire;
  t.read("from", wire.from, Quantity::length);
  t.read("to", wire.to, Quantity::length);
  t.read("radius", wire.radius, Quantity::length);
  t.read("gap", wire.gap);
  t.read("gap_from", wire.gap_from, Quantity::length);
  t.read("gap_to", wire.gap_to, Quantity::length);
  return wire;
}

void read_far_field(const TableReader& t, FarFieldRequest& request) {
  t.allow({"frequencies", "inset", "symmetry"});
  t.read("frequencies", request.frequencies, Quantity::frequency);
  if (request.frequencies.empty()) t.fail("frequencies", "give at least one.");
  t.read("inset", request.inset, Quantity::length);
  t.read("symmetry", request.symmetry);
}

void read_mesh(const TableReader& t, Case& c) {
  t.allow(
      {"file", "refine", "follow_curves", "size", "cells_in_gap", "cells_in_circle", "optional_parameters"});
  t.read("optional_parameters", c.mesh.optional_parameters);
  t.read("cells_in_gap", c.mesh.cells_in_gap);
  t.read("cells_in_circle", c.mesh.cells_in_circle);
  t.read("size", c.mesh.size, Quantity::length);
  std::string file;
  t.read("file", file);
  std::ranges::replace(file, '\\', '/');
  if (!file.empty()) c.mesh.file = c.file.parent_path() / file;
  t.read("refine", c.mesh.refine);
  t.read("follow_curves", c.mesh.follow_curves);
}

void read_grid(const TableReader& t, GridSettings& grid) {
  t.allow({"size", "ratio", "cells_per_wavelength", "conformal", "x", "y", "z", "intervals"});
  t.read("size", grid.size, Quantity::length);
  t.read("ratio", grid.ratio);
  t.read("cells_per_wavelength", grid.cells_per_wavelength);
  t.read("conformal", grid.conformal);
  for (int axis = 0; axis < 3; ++axis) t.read(keywords(GridAxis())[axis], grid.lines[axis]);
  for (const TableReader& entry : t.tables("intervals")) {
    entry.allow({"axis", "from", "to", "smallest", "ratio", "fine_at"});
    entry.require({"axis", "from", "to", "smallest"});
    GridInterval& interval = grid.intervals.emplace_back();
    entry.read("axis", interval.axis);
    entry.read("from", interval.from, Quantity::length);
    entry.read("to", interval.to, Quantity::length);
    entry.read("smallest", interval.smallest, Quantity::length);
    entry.read("ratio", interval.ratio);
    entry.read("fine_at", interval.fine_at);
  }
}

void read_band(const TableReader& t, Band& band) {
  t.allow({"min", "max", "points"});
  t.require({"max"});
  t.read("min", band.min, Quantity::frequency);
  t.read("max", band.max, Quantity::frequency);
  t.read("points", band.points);
}

void read_excitation(const TableReader& t, Excitation& excitation) {
  t.allow({"width", "delay", "frequency"});
  t.read("width", excitation.width, Quantity::time);
  t.read("delay", excitation.delay, Quantity::time);
  t.read("frequency", excitation.frequency, Quantity::frequency);
}

void read_solver(const TableReader& t, Solver& solver) {
  t.allow({"engine", "precision", "steps", "time_step", "settle", "edge_correction", "smoothing", "segments",
           "damping", "local_stepping", "planar"});
  t.read("planar", solver.planar);
  t.read("local_stepping", solver.local_stepping);
  t.read("engine", solver.engine);
  t.read("precision", solver.precision);
  t.read("steps", solver.steps);
  t.read("time_step", solver.time_step, Quantity::time);
  t.read("settle", solver.settle);
  t.read("edge_correction", solver.edge_correction);
  t.read("smoothing", solver.smoothing);
  t.read("segments", solver.segments);
  t.read("damping", solver.damping);
}

void read_output(const TableReader& t, Output& output) {
  t.allow({"snapshot_interval", "cuts"});
  for (const TableReader& entry : t.tables("cuts")) {
    entry.allow({"axis", "at", "frequencies"});
    entry.require({"axis", "at", "frequencies"});
    CutRequest& cut = output.cuts.emplace_back();
    entry.read("axis", cut.axis);
    entry.read("at", cut.at, Quantity::length);
    entry.read("frequencies", cut.frequencies, Quantity::frequency);
  }
  t.read("snapshot_interval", output.snapshot_interval, Quantity::time);
}

/// Returns the metres in the case's unit of length.
double read_header(const TableReader& t, Case& c) {
  int version = case_version;
  t.read("version", version);
  if (version != case_version)
    t.fail("version", fmt::format("this Barywave reads version {}, not {}. Use a later release.",
                                  case_version, version));
  t.allow({"version",   "units",      "parameters", "mesh",       "shapes",     "surfaces", "grid",
           "frequency", "excitation", "materials",  "boundaries", "ports",      "lumped",   "sources",
           "probes",    "resonances", "solver",     "output",     "references", "wires",    "far_field"});
  t.require({"version", "units"});
  t.read("units", c.units);
  try {
    return metres_per(c.units);
  } catch (const InputError& error) {
    t.fail("units", error.what());
  }
}

/// Keeps the parameters for a geometry script, against which they are checked later. Without a script, each
/// must have been used by an expression.
void finish_parameters(const TableReader& parameters, const Expressions& expressions, Case& c) {
  const bool has_script = lower_case(c.mesh.file.extension().string()) == ".geo";
  const std::vector<std::string> used(expressions.used().begin(), expressions.used().end());
  std::vector<std::string>& optional = c.mesh.optional_parameters;
  for (const std::string& name : parameters.keys()) {
    const bool is_used = expressions.used().contains(name);
    if (!has_script && !is_used)
      parameters.fail(name, "nothing uses this parameter. " + suggestion(name, used));
    if (!has_script) continue;
    try {
      c.parameters[name] = expressions.script_value(name);
    } catch (const InputError& error) {
      parameters.fail(name, error.what());
    }
    if (is_used && std::ranges::count(optional, name) == 0) optional.push_back(name);
  }
}

}  // namespace

Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  return parse_case(read_text(file, longest_case), file, overrides);
}

Case parse_case(const std::string& text, const std::filesystem::path& file,
                const std::vector<std::string>& overrides) {
  const toml::table root = parse_with_overrides(text, file.string(), overrides);
  Case c;
  c.file = file;
  c.source_lines = lines_of_keys(root, file.string());
  Expressions expressions;
  const TableReader t(root, file.string(), "", expressions), parameters = t.table("parameters");
  expressions = Expressions(read_header(t, c));
  parameters.define_parameters();
  for (const TableReader& entry : t.tables("shapes")) c.shapes.push_back(read_shape(entry));
  for (const TableReader& entry : t.tables("surfaces")) c.surfaces.push_back(read_pick(entry));
  read_mesh(t.table("mesh"), c);
  read_grid(t.table("grid"), c.grid);
  read_band(t.table("frequency"), c.frequency);
  read_excitation(t.table("excitation"), c.excitation);
  for (const TableReader& entry : t.tables("materials")) c.materials.push_back(read_material(entry));
  for (const TableReader& entry : t.tables("boundaries")) c.boundaries.push_back(read_boundary(entry));
  for (const TableReader& entry : t.tables("ports")) c.ports.push_back(read_port(entry));
  for (const TableReader& entry : t.tables("lumped")) c.lumped.push_back(read_lumped(entry));
  for (const TableReader& entry : t.tables("sources")) c.sources.push_back(read_source(entry));
  for (const TableReader& entry : t.tables("probes")) c.probes.push_back(read_probe(entry));
  for (const TableReader& entry : t.tables("references")) c.references.push_back(read_reference(entry));
  for (const TableReader& entry : t.tables("wires")) c.wires.push_back(read_wire(entry));
  if (t.has("far_field")) read_far_field(t.table("far_field"), c.far_field);
  t.table("resonances").allow({});
  c.resonances = t.has("resonances");
  read_solver(t.table("solver"), c.solver);
  read_output(t.table("output"), c.output);
  finish_parameters(parameters, expressions, c);
  validate(c);
  return c;
}

}  // namespace barywave
