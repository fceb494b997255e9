#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "barywave/io/case_file.hpp"
#include "core/units.hpp"
#include "io/formats.hpp"
#include "model/keywords.hpp"
#include "model/shape_keys.hpp"

namespace barywave {
namespace {

/// Writes keys in the order given, which toml++ does not. JSON's strings, numbers and lists are also TOML's.
class Writer {
 public:
  explicit Writer(double metres) : metres_(metres) {}

  void table(std::string_view header) { text += fmt::format("\n{}\n", header); }

  template <class T>
  void put(std::string_view key, const T& value) {
    if constexpr (std::is_enum_v<T>) {
      put(key, keyword(value));
    } else {
      text +=
          fmt::format("{} = {}\n", key,
                      nlohmann::json(value).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
    }
  }

  template <class T>
  void put(std::string_view key, const std::optional<T>& value) {
    if (value) put(key, *value);
  }

  /// A length in the case's units, without the last digit that the conversion disturbs.
  double in_units(double value) const { return std::stod(fmt::format("{:.15g}", value / metres_)); }
  template <class List>
  List in_units(List values) const {
    for (auto& value : values) value = in_units(value);
    return values;
  }

  std::string text;

 private:
  double metres_;
};

void write(Writer& w, const CaseShape& shape) {
  w.table("[[shapes]]");
  w.put("name", shape.name);
  w.put("type", shape.type);
  w.put("metal", shape.metal);
  w.put("subtract_from", shape.subtract_from);
  w.put("count", shape.count);
  for (const ShapeKey& key : keys_of(shape.type)) {
    std::visit(
        [&](auto member) { w.put(key.name, key.is_length ? w.in_units(shape.*member) : shape.*member); },
        key.member);
  }
}

void write(Writer& w, const SurfacePick& pick) {
  w.table("[[surfaces]]");
  w.put("name", pick.name);
  if (pick.at) return w.put("at", w.in_units(*pick.at));
  w.put("from", w.in_units(pick.from));
  w.put("to", w.in_units(pick.to));
}

void write(Writer& w, const Material& material) {
  w.table("[[materials]]");
  w.put("regions", material.regions);
  w.put("eps_r", material.eps_r);
  w.put("mu_r", material.mu_r);
  w.put("sigma", material.sigma);
  w.put("loss_tangent", material.loss_tangent);
  for (const DebyePole& pole : material.debye) {
    w.table("[[materials.debye]]");
    w.put("delta_eps", pole.delta_eps);
    w.put("time", pole.time);
  }
  for (const DrudePole& pole : material.drude) {
    w.table("[[materials.drude]]");
    w.put("frequency", pole.frequency);
    w.put("damping", pole.damping);
  }
  for (const LorentzPole& pole : material.lorentz) {
    w.table("[[materials.lorentz]]");
    w.put("delta_eps", pole.delta_eps);
    w.put("frequency", pole.frequency);
    w.put("damping", pole.damping);
  }
}

void write(Writer& w, const Boundary& boundary) {
  w.table("[[boundaries]]");
  w.put("surfaces", boundary.surfaces);
  w.put("type", boundary.type);
  w.put("layers", boundary.layers);
  w.put("layers", boundary.side_layers);
  if (boundary.type == BoundaryType::mur) w.put("order", boundary.order);
  if (boundary.padding) w.put("padding", w.in_units(*boundary.padding));
  w.put("sigma", boundary.sigma);
  if (boundary.thickness) w.put("thickness", w.in_units(*boundary.thickness));
}

void write(Writer& w, const Wire& wire) {
  w.table("[[wires]]");
  w.put("from", w.in_units(wire.from));
  w.put("to", w.in_units(wire.to));
  w.put("radius", w.in_units(wire.radius));
  w.put("gap", wire.gap);
  w.put("gap_from", w.in_units(wire.gap_from));
  w.put("gap_to", w.in_units(wire.gap_to));
}

void write(Writer& w, const FarFieldRequest& request) {
  w.table("[far_field]");
  w.put("frequencies", request.frequencies);
  if (request.inset) w.put("inset", w.in_units(*request.inset));
  w.put("symmetry", request.symmetry);
}

void write(Writer& w, const CutRequest& cut) {
  w.table("[[output.cuts]]");
  w.put("axis", cut.axis);
  w.put("at", w.in_units(cut.at));
  w.put("frequencies", cut.frequencies);
}

void write(Writer& w, const Port& port) {
  w.table("[[ports]]");
  w.put("name", port.name);
  w.put("surface", port.surface);
  w.put("type", port.type);
  w.put("impedance", port.impedance);
  if (port.signal) w.put("signal", w.in_units(*port.signal));
  w.put("direction", port.direction);
  w.put("reference", port.reference);
  if (port.type == PortType::waveguide) w.put("mode", port.mode);
  if (port.type != PortType::lumped) w.put("shift", w.in_units(port.shift));
}

void write(Writer& w, const Lumped& part) {
  w.table("[[lumped]]");
  w.put("surface", part.surface);
  w.put("direction", part.direction);
  w.put("topology", part.topology);
  w.put("resistance", part.resistance);
  w.put("inductance", part.inductance);
  w.put("capacitance", part.capacitance);
}

void write(Writer& w, const Source& source) {
  w.table("[[sources]]");
  w.put("type", source.type);
  w.put("position", w.in_units(source.position));
  w.put("direction", source.direction);
  w.put("moment", source.moment);
}

void write(Writer& w, const Probe& probe) {
  w.table("[[probes]]");
  w.put("name", probe.name);
  w.put("type", probe.type);
  if (probe.type == ProbeType::point) {
    w.put("position", w.in_units(probe.position));
  } else if (probe.type == ProbeType::line) {
    w.put("port", probe.port);
    w.put("distance", w.in_units(probe.distance));
  } else {
    w.put("path", w.in_units(probe.path));
  }
}

void write(Writer& w, const Reference& reference) {
  w.table("[[references]]");
  w.put("figures", reference.figures);
  w.put("value", reference.value);
  w.put("tolerance", reference.tolerance);
  if (!reference.line.empty()) w.put("line", reference.line);
  for (const auto& [name, value] : reference.dimensions)
    w.put("dimensions." + name, name == "eps_r" ? value : w.in_units(value));
}

void write(Writer& w, const GridSettings& grid) {
  w.table("[grid]");
  if (grid.size) w.put("size", w.in_units(*grid.size));
  w.put("ratio", grid.ratio);
  w.put("cells_per_wavelength", grid.cells_per_wavelength);
  w.put("conformal", grid.conformal);
  for (int axis = 0; axis < 3; ++axis) {
    if (!grid.lines[axis].empty()) w.put(keywords(GridAxis())[axis], w.in_units(grid.lines[axis]));
  }
  for (const GridInterval& interval : grid.intervals) {
    w.table("[[grid.intervals]]");
    w.put("axis", interval.axis);
    w.put("from", w.in_units(interval.from));
    w.put("to", w.in_units(interval.to));
    w.put("smallest", w.in_units(interval.smallest));
    w.put("ratio", interval.ratio);
    w.put("fine_at", interval.fine_at);
  }
}

void write(Writer& w, const Solver& solver) {
  w.table("[solver]");
  w.put("engine", solver.engine);
  w.put("precision", solver.precision);
  w.put("steps", solver.steps);
  w.put("time_step", solver.time_step);
  w.put("settle", solver.settle);
  w.put("edge_correction", solver.edge_correction);
  w.put("smoothing", solver.smoothing);
  w.put("segments", solver.segments);
  w.put("damping", solver.damping);
  w.put("local_stepping", solver.local_stepping);
  w.put("planar", solver.planar);
}

}  // namespace

std::string to_toml(const Case& description) {
  const Case& c = description;
  Writer w(metres_per(c.units));
  w.put("version", case_version);
  w.put("units", c.units);
  w.table("[parameters]");
  for (const auto& [name, value] : c.parameters) w.put(name, value);
  w.table("[mesh]");
  if (c.mesh.size) w.put("size", w.in_units(*c.mesh.size));
  if (!c.mesh.file.empty()) w.put("file", c.mesh.file.lexically_proximate(c.file.parent_path()).string());
  w.put("refine", c.mesh.refine);
  w.put("follow_curves", c.mesh.follow_curves);
  w.put("cells_in_gap", c.mesh.cells_in_gap);
  w.put("cells_in_circle", c.mesh.cells_in_circle);
  if (!c.mesh.optional_parameters.empty()) w.put("optional_parameters", c.mesh.optional_parameters);
  for (const CaseShape& entry : c.shapes) write(w, entry);
  for (const SurfacePick& entry : c.surfaces) write(w, entry);
  write(w, c.grid);
  w.table("[frequency]");
  w.put("min", c.frequency.min);
  w.put("max", c.frequency.max);
  w.put("points", c.frequency.points);
  w.table("[excitation]");
  w.put("width", c.excitation.width);
  w.put("delay", c.excitation.delay);
  w.put("frequency", c.excitation.frequency);
  for (const Material& entry : c.materials) write(w, entry);
  for (const Boundary& entry : c.boundaries) write(w, entry);
  for (const Port& entry : c.ports) write(w, entry);
  for (const Lumped& entry : c.lumped) write(w, entry);
  for (const Source& entry : c.sources) write(w, entry);
  for (const Probe& entry : c.probes) write(w, entry);
  for (const Reference& entry : c.references) write(w, entry);
  for (const Wire& entry : c.wires) write(w, entry);
  if (!c.far_field.frequencies.empty()) write(w, c.far_field);
  if (c.resonances) w.table("[resonances]");
  write(w, c.solver);
  w.table("[output]");
  w.put("snapshot_interval", c.output.snapshot_interval);
  for (const CutRequest& entry : c.output.cuts) write(w, entry);
  return w.text;
}

}  // namespace barywave
