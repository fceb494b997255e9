#include "barywave/io/case_file.hpp"
#include "core/fail.hpp"
#include "io/formats.hpp"
#include "io/toml_reader.hpp"

namespace barywave {
namespace {

Material read_material(const TableReader& t) {
  t.allow({"regions", "eps_r", "mu_r", "sigma"});
  t.require({"regions"});
  Material material;
  t.read("regions", material.regions);
  t.read_diagonal("eps_r", material.eps_r);
  t.read_diagonal("mu_r", material.mu_r);
  t.read_diagonal("sigma", material.sigma, Quantity::conductivity);
  return material;
}

Boundary read_boundary(const TableReader& t) {
  Boundary boundary;
  t.read("type", boundary.type);
  t.allow({"surfaces", "type", "layers", "sigma", "thickness"});
  t.require({"surfaces", "type"});
  if (boundary.type != BoundaryType::graded) t.allow({"surfaces", "type"});
  t.read("surfaces", boundary.surfaces);
  t.read("layers", boundary.layers);
  t.read("sigma", boundary.sigma, Quantity::conductivity);
  t.read("thickness", boundary.thickness, Quantity::length);
  return boundary;
}

Port read_port(const TableReader& t) {
  Port port;
  t.read("type", port.type);
  t.allow({"name", "surface", "type", "impedance", "signal"});
  t.require({"surface", "type"});
  t.read("surface", port.surface);
  port.name = port.surface;
  t.read("name", port.name);
  t.read("impedance", port.impedance, Quantity::resistance);
  t.read("signal", port.signal, Quantity::length);
  return port;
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

/// A dimension may be given by the name of one of the case's parameters.
Reference read_reference(const TableReader& t, const Case& c) {
  t.allow({"figures", "value", "line", "dimensions", "tolerance"});
  Reference reference;
  t.read("figures", reference.figures);
  t.read("value", reference.value);
  t.read("line", reference.line);
  t.read("tolerance", reference.tolerance);
  const TableReader dimensions = t.table("dimensions");
  for (const std::string& key : dimensions.keys()) {
    const bool is_length = key != "eps_r";
    std::string name;
    if (dimensions.has_text(key)) dimensions.read(key, name);
    if (c.parameters.contains(name)) {
      reference.dimensions[key] = c.parameters.at(name) * (is_length ? metres_per(c.units) : 1);
    } else if (!name.empty() && std::isalpha(static_cast<unsigned char>(name[0])) != 0) {
      dimensions.fail(key, fmt::format("'{}' is not in [parameters]. Add it there.", name));
    } else {
      dimensions.read(key, reference.dimensions[key],
                      is_length ? std::optional(Quantity::length) : std::nullopt);
    }
  }
  return reference;
}

void read_mesh(const TableReader& t, Case& c) {
  t.allow({"file", "refine", "follow_curves"});
  t.require({"file"});
  std::string file;
  t.read("file", file);
  c.mesh.file = c.file.parent_path() / file;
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
           "damping"});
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
  t.allow({"snapshot_interval"});
  t.read("snapshot_interval", output.snapshot_interval, Quantity::time);
}

/// Returns the metres in the case's unit of length.
double read_header(const TableReader& t, Case& c) {
  int version = case_version;
  t.read("version", version);
  if (version != case_version)
    t.fail("version", fmt::format("this Barywave reads version {}, not {}. Use a later release.",
                                  case_version, version));
  t.allow({"version", "units", "parameters", "mesh", "grid", "frequency", "excitation", "materials",
           "boundaries", "ports", "sources", "probes", "resonances", "solver", "output", "references"});
  t.require({"version", "units"});
  t.read("units", c.units);
  try {
    return metres_per(c.units);
  } catch (const InputError& error) {
    t.fail("units", error.what());
  }
}

}  // namespace

Case load_case(const std::filesystem::path& file, const std::vector<std::string>& overrides) {
  const toml::table root = parse_with_overrides(file, overrides);
  Case c;
  c.file = file;
  const TableReader t(root, file.string(), "", read_header(TableReader(root, file.string(), "", 1), c));
  for (const std::string& name : t.table("parameters").keys())
    t.table("parameters").read(name, c.parameters[name]);
  read_mesh(t.table("mesh"), c);
  read_grid(t.table("grid"), c.grid);
  read_band(t.table("frequency"), c.frequency);
  read_excitation(t.table("excitation"), c.excitation);
  for (const TableReader& entry : t.tables("materials")) c.materials.push_back(read_material(entry));
  for (const TableReader& entry : t.tables("boundaries")) c.boundaries.push_back(read_boundary(entry));
  for (const TableReader& entry : t.tables("ports")) c.ports.push_back(read_port(entry));
  for (const TableReader& entry : t.tables("sources")) c.sources.push_back(read_source(entry));
  for (const TableReader& entry : t.tables("probes")) c.probes.push_back(read_probe(entry));
  for (const TableReader& entry : t.tables("references")) c.references.push_back(read_reference(entry, c));
  t.table("resonances").allow({});
  c.resonances = t.has("resonances");
  read_solver(t.table("solver"), c.solver);
  read_output(t.table("output"), c.output);
  validate(c);
  return c;
}

}  // namespace barywave
