// The table of all keys of a case file. To add a key, add a member to its struct in barywave/model/case.hpp
// and a row here, then run `./dev docs` to rewrite the reference page.
#include "model/case_key_builders.hpp"

namespace barywave {
namespace {

using namespace key_builders;
using enum Quantity;

const KeyTraits required{.required = true};
const KeyTraits a_length{.unit = length};
const KeyTraits a_required_length{.required = true, .unit = length};
const KeyTraits an_angle{.unit = angle};
const KeyTraits a_required_direction{.required = true, .not_empty = true};

/// Limits on the size of a case. They are far above what the solver can run, and keep a damaged file from
/// occupying it for hours.
constexpr std::size_t most_ports = 256;
constexpr std::size_t most_parts = 2000;
constexpr std::size_t most_layers = 200;
constexpr std::size_t most_probes = 10000;
constexpr std::size_t most_frequencies = 1000;

// clang-format off
Keys<MeshSettings> mesh_keys() {
  using M = MeshSettings;
  return {
      key("file", &M::file, {.basic = true},
          "The geometry, in place of `[[shapes]]`: a Gmsh script (`.geo`), a mesh (`.msh`, `.vtu`), STEP or BREP."),
      key("size", &M::size,
          {.unit = length, .range = positive, .default_text = "a twelfth of the shortest wavelength", .basic = true},
          "The largest cell, for shapes, STEP and BREP."),
      key("cells_in_gap", &M::cells_in_gap, {.range = {0.5, 100}, .basic = true},
          "The number of cells between two edges of metal, for shapes, STEP and BREP."),
      key("cells_in_circle", &M::cells_in_circle, {.range = {6, 1000}, .basic = true},
          "The fewest facets around a circle, for shapes, STEP and BREP."),
      key("refine", &M::refine, {.range = {0, 10}, .basic = true},
          "How many times every edge is halved. Each time gives eight times as many cells."),
      key("resolve_thin_layers", &M::resolve_thin_layers, {},
          "Whether thin metal solids and coatings among the shapes always get cells of their own. That is much slower."),
      key("tolerance", &M::tolerance,
          {.unit = length, .range = not_negative, .default_text = "a 2000th of the parts' size, or less if one is thin"},
          "Gaps and overlaps at the parts from files are closed if they are narrower than this."),
      key("follow_curves", &M::follow_curves, {},
          "Whether refinement puts new nodes on the curved surfaces. If not, it keeps the first facets."),
      key("optional_parameters", &M::optional_parameters, {},
          "Parameters that the script need not declare. Those that an expression uses are added automatically.")};
}

KeyValue is_metal_by_default(const CaseShape& shape) {
  return shape.type == ShapeType::via || shape.type == ShapeType::trace;
}

Keys<CaseShape> shape_keys() {
  using S = CaseShape;
  return {
      key("name", &S::name, {.required = true, .unless = {"subtract_from"}},
          "The name of the region or surface that it becomes. Shapes may share a name."),
      key("type", &S::type, required, "The kind of shape."),
      key("from", &S::from, a_length, "One corner, or one end of the axis."),
      key("to", &S::to, a_length, "The opposite corner, or the other end of the axis."),
      key("center", &S::center, a_length, "The centre."),
      key("points", &S::points, a_length, "The corners, or the points along the centre line."),
      key("radius", &S::radius, a_length, "The outer radius."),
      key("inner_radius", &S::inner_radius, a_length, "The radius of the hole."),
      key("radius_x", &S::radius_x, a_length, "The semi-axis along x."),
      key("radius_y", &S::radius_y, a_length, "The semi-axis along y."),
      key("from_angle", &S::from_angle, an_angle, "Where the sector starts, anticlockwise from x."),
      key("to_angle", &S::to_angle, an_angle, "Where the sector ends."),
      key("width", &S::width, a_length, "The width of the strip."),
      key("thickness", &S::thickness, a_length, "Extrudes a flat shape along its normal, into a solid."),
      key("normal", &S::normal, {}, "The normal of a flat shape."),
      key("bevel", &S::bevel, {.unit = length, .range = not_negative},
          "The width over which each side of a thick strip tapers to a knife edge, at half its thickness."),
      key("etch_angle", &S::etch_angle, {.unit = angle, .range = {-80, 80}},
          "How far the sides of a thick strip lean inwards from its normal. Its base keeps the given size."),
      key("end_radius", &S::end_radius, {.unit = length, .range = not_negative}, "The radius at `to`."),
      key("bend_radius", &S::bend_radius, {.unit = length, .range = not_negative},
          "The radius of the arcs that round the corners of the centre line."),
      key("profile", &S::profile, a_length,
          "The corners of the section, each as the distance along the axis from `from`, and the radius."),
      key("file", &S::file, {}, "A STEP, BREP or STL file. STEP states its own unit, and the others are in the case's."),
      key("solids", &S::solids, {.default_text = "all"}, "The file's solids that are used, by name or by number."),
      key("crop", &S::crop, {.unit = length, .default_text = "nothing is cut off"},
          "Two opposite corners of the box outside which the solids are cut off, after they have been placed."),
      key("sharp_angle", &S::sharp_angle, {.unit = angle, .range = {1, 89}},
          "Facets of an STL file that meet at more than this angle form a sharp edge."),
      with_default(is_metal_by_default, key("metal", &S::metal, {.default_text = "true for `via` and `trace`"},
          "A metal solid is left out of the mesh, and its skin becomes a surface of its name. Metal is a "
          "perfect conductor unless `[[boundaries]]` names it.")),
      key("subtract_from", &S::subtract_from, {},
          "Earlier shapes out of which this one is cut. It is then not part of the model itself."),
      key("angle", &S::angle, an_angle, "Rotates the shape."),
      key("axis", &S::axis, {}, "The direction of the axis of rotation."),
      key("about", &S::about, a_length, "A point on the axis of rotation."),
      key("move", &S::move, a_length, "Translates the shape after the rotation."),
      key("count", &S::count, {.range = {1, 10000}}, "The number of copies."),
      key("step", &S::step, a_length, "The translation from one copy to the next."),
      key("step_angle", &S::step_angle, an_angle, "The rotation from one copy to the next.")};
}

Keys<SurfacePick> surface_keys() {
  using S = SurfacePick;
  const KeyTraits corner{.required = true, .unless = {"at"}, .unit = length};
  return {
      key("name", &S::name, required, "The name by which ports and boundaries refer to it."),
      key("at", &S::at, {.unit = length, .basic = true},
          "Selects the whole flat face through this point, at any angle."),
      key("from", &S::from, corner, "One corner of a box. The faces that lie wholly inside it are selected."),
      key("to", &S::to, corner, "The opposite corner of that box.")};
}

Keys<Wire> wire_keys() {
  return {
      key("from", &Wire::from, a_required_length, "One end."),
      key("to", &Wire::to, a_required_length, "The other end."),
      key("radius", &Wire::radius, a_required_length, "The radius, at most a twentieth of the length."),
      key("gap", &Wire::gap, {}, "The name of a feed gap, which a lumped port or part gives as its `surface`."),
      key("gap_from", &Wire::gap_from, a_length, "Where the gap starts, as a distance from `from`."),
      key("gap_to", &Wire::gap_to, a_length, "Where the gap ends.")};
}

Key<GridSettings> grid_lines(GridAxis axis) {
  const int index = static_cast<int>(axis);
  return computed<GridSettings>(
      keyword(axis), KeyType::numbers,
      [index](const GridSettings& grid) { return KeyValue(grid.lines[index]); },
      [index](GridSettings& grid, const KeyValue& lines) { assign(grid.lines[index], lines); },
      {.unit = length, .default_text = "automatic"},
      "All the grid lines along " + keyword(axis) + ". The ends of the model are added.");
}

Keys<GridInterval> interval_keys() {
  using I = GridInterval;
  return {
      key("axis", &I::axis, required, "The axis along which the interval lies."),
      key("from", &I::from, a_required_length, "Its lower end, which gets a grid line."),
      key("to", &I::to, a_required_length, "Its upper end, which gets a grid line."),
      key("smallest", &I::smallest, {.required = true, .unit = length, .range = positive},
          "The maximum cell size at the refined end of the interval."),
      key("fine_at", &I::fine_at, {}, "Which end is refined."),
      key("ratio", &I::ratio, {.range = {1, 10}, .default_text = "`grid.ratio`"},
          "The factor by which the cells grow from the refined end.")};
}

Keys<GridSettings> grid_keys() {
  using G = GridSettings;
  return {
      key("size", &G::size,
          {.unit = length, .range = positive, .default_text = "that of the mesh's cells", .basic = true},
          "The largest cell."),
      key("ratio", &G::ratio, {.range = {1.1, 10}, .basic = true},
          "The largest ratio between the sizes of neighbouring cells."),
      key("cells_per_wavelength", &G::cells_per_wavelength, {.range = {4, 1000}, .basic = true},
          "The fewest cells in the shortest wavelength of each material."),
      key("conformal", &G::conformal, {.basic = true}, "How the grid follows curved metal."),
      grid_lines(GridAxis::x), grid_lines(GridAxis::y), grid_lines(GridAxis::z),
      tables("intervals", &G::intervals, interval_keys(),
             {"Grid intervals", "Stretches of an axis in which the grid is graded towards one end or both."})};
}

Keys<Band> band_keys() {
  return {
      key("min", &Band::min, {.unit = frequency, .range = not_negative, .basic = true}, "The lowest frequency."),
      key("max", &Band::max, {.required = true, .unit = frequency, .range = positive}, "The highest frequency."),
      key("points", &Band::points, {.range = {2, 100001}},
          "The number of evenly spaced frequencies, including both ends.")};
}

Keys<Excitation> excitation_keys() {
  using E = Excitation;
  return {
      key("width", &E::width, {.unit = time, .range = positive, .default_text = "20 dB down at the ends of the band"},
          "The width of the Gaussian."),
      key("delay", &E::delay, {.unit = time, .range = positive, .default_text = "4.5 widths"},
          "The time of its peak, which must be at least 3 widths."),
      key("frequency", &E::frequency,
          {.unit = frequency, .range = not_negative,
           .default_text = "the centre of the band if `min` is at least a quarter of `max` and no `width` is given; otherwise 0. "
                           "It is also 0 where early stopping uses its shorter pulse"},
          "The carrier frequency.")};
}

Keys<Material> material_keys() {
  using M = Material;
  const KeyTraits strength{.required = true, .range = positive};
  const KeyTraits pole{.required = true, .unit = frequency, .range = positive};
  const KeyTraits damping{.required = true, .unit = frequency, .range = not_negative};
  const Keys<DebyePole> debye = {
      key("delta_eps", &DebyePole::delta_eps, strength, "The step in relative permittivity."),
      key("time", &DebyePole::time, {.required = true, .unit = time, .range = positive}, "The relaxation time.")};
  const Keys<DrudePole> drude = {
      key("frequency", &DrudePole::frequency, pole, "The plasma frequency."),
      key("damping", &DrudePole::damping, damping, "The collision frequency, in hertz and not in radians per second.")};
  const Keys<LorentzPole> lorentz = {
      key("delta_eps", &LorentzPole::delta_eps, strength, "The step in relative permittivity."),
      key("frequency", &LorentzPole::frequency, pole, "The resonant frequency."),
      key("damping", &LorentzPole::damping, damping, "The line width, in hertz and not in radians per second.")};
  return {
      key("regions", &M::regions, {.required = true, .not_empty = true}, "The regions that it fills."),
      diagonal("eps_r", &M::eps_r, {.range = positive, .basic = true},
          "The relative permittivity: with a loss tangent, at the frequency `at`; with poles, at infinite frequency."),
      key("loss_tangent", &M::loss_tangent, {.range = {0, 0.3}, .basic = true},
          "The dielectric loss tangent, which is held constant over the band. It cannot be combined with poles."),
      key("at", &M::at, {.unit = frequency, .range = positive, .default_text = "the centre of the band", .basic = true},
          "The frequency at which `eps_r` and `loss_tangent` were measured. It may lie outside the band. Without "
          "a loss tangent the permittivity is constant, and this has no effect."),
      diagonal("mu_r", &M::mu_r, {.range = positive}, "The relative permeability."),
      diagonal("sigma", &M::sigma, {.unit = conductivity, .range = {0, 1e9}}, "The conductivity."),
      tables("debye", &M::debye, debye,
             {"Debye poles", "Each adds `delta_eps / (1 + j w time)` to the relative permittivity."}),
      tables("drude", &M::drude, drude,
             {"Drude poles", "Each adds `-frequency^2 / (f^2 - j f damping)` to the relative permittivity."}),
      tables("lorentz", &M::lorentz, lorentz,
             {"Lorentz poles", "Each adds `delta_eps frequency^2 / (frequency^2 - f^2 + j f damping)` to the relative permittivity."})};
}

KeyValue get_layers(const Boundary& boundary) {
  if (boundary.side_layers) return std::vector<double>(boundary.side_layers->begin(), boundary.side_layers->end());
  return to_value(boundary.layers);
}

void set_layers(Boundary& boundary, const KeyValue& value) {
  const auto* sides = std::get_if<std::vector<double>>(&value);
  if (sides == nullptr) return assign(boundary.layers, value);
  std::ranges::copy(*sides, boundary.side_layers.emplace().begin());
}

Keys<HurayRoughness> huray_keys() {
  return {
      key("radius", &HurayRoughness::radius, {.required = true, .unit = length, .range = positive},
          "The radius of the spheres (nodules) in Huray's model."),
      key("surface_ratio", &HurayRoughness::surface_ratio, {.required = true, .range = {0, 100}},
          "The surface area of the spheres, divided by that of the flat base.")};
}

Keys<Boundary> boundary_keys() {
  using B = Boundary;
  return {
      key("surfaces", &B::surfaces, {.required = true, .not_empty = true}, "The surfaces, outer or inner, that it applies to."),
      key("type", &B::type, required, "The kind of boundary."),
      computed<B>("layers", KeyType::per_side, get_layers, set_layers,
          {.range = {1, 1000}, .default_text = "10 for `pml`, 20 for `graded`", .basic = true},
          "The number of layers of cells that are added outside the surface. A `pml` also takes six numbers, for "
          "-x, +x, -y, +y, -z and +z."),
      key("order", &B::order, {.range = {1, 2}, .basic = true}, "The order of Mur's boundary. Only `yee` has the second."),
      key("sigma", &B::sigma, {.unit = conductivity, .range = positive, .default_text = "a reflection of 1e-4"},
          "The conductivity of a `sheet`, or at the far end of a `graded` absorber."),
      key("thickness", &B::thickness,
          {.unit = length, .range = positive, .default_text = "layers as deep as the cells at the surface"},
          "The thickness of all layers of an absorber, or of the metal of a `sheet`. On a solid it is the depth "
          "to which the solid conducts."),
      key("side", &B::side, {.default_text = "in the medium of lower permittivity; `both` between equal ones", .basic = true},
          "Where the thickness of an inner `sheet` lies, along the axis that is nearest to its normal."),
      number_or_table("roughness", &B::roughness, &B::huray_roughness, huray_keys(),
          {.unit = length, .range = not_negative, .default_text = "smooth", .basic = true},
          "The surface roughness of a `sheet`: its RMS height, for Hammerstad's model, or a table for Huray's "
          "model, such as `{ radius = \"0.5 um\", surface_ratio = 2 }`."),
      key("padding", &B::padding,
          {.unit = length, .range = not_negative, .default_text = "a quarter wavelength at the centre of the band; 0 for `pec`, `pmc` and `sheet`"},
          "The air that is added around the shapes where `surfaces` names `outside`.")};
}

Keys<StackLayer> layer_keys() {
  using L = StackLayer;
  return {
      key("name", &L::name, required,
          "The name of the region or surface that it becomes. If the layout's file has a layer of this name, the "
          "other keys replace that layer's values."),
      key("type", &L::type, {.basic = true},
          "The kind of layer. A `coating` is solder mask, and a `via` layer joins two metal layers of a chip."),
      key("thickness", &L::thickness, {.unit = length, .range = not_negative, .basic = true},
          "The thickness. Zero removes a coating."),
      key("eps_r", &L::eps_r, {.range = {1, 1e5}, .basic = true}, "The relative permittivity of a dielectric or a coating."),
      key("loss_tangent", &L::loss_tangent, {.range = {0, 0.3}, .basic = true}, "Its loss tangent, which is held constant over the band."),
      key("at", &L::at, {.unit = frequency, .range = positive, .default_text = "the centre of the band"},
          "The frequency at which `eps_r` and `loss_tangent` were measured."),
      key("sigma", &L::sigma, {.unit = conductivity, .range = {0, 1e12}, .default_text = "5.8e7 for metal and vias, and otherwise 0"},
          "The conductivity."),
      number_or_table("roughness", &L::roughness, &L::huray_roughness, huray_keys(),
          {.unit = length, .range = not_negative, .default_text = "smooth"},
          "The surface roughness of metal: its RMS height, or a table for Huray's model."),
      key("file", &L::file, {.basic = true}, "A Gerber file with the layer's metal, or with the openings in a coating."),
      key("gds", &L::gds, {}, "The layer and the datatype in a GDSII file, such as `\"134/0\"`."),
      key("inside", &L::inside, {}, "The dielectric in which this metal or via layer is embedded."),
      key("z", &L::z, a_length, "The height of its underside above the underside of that dielectric.")};
}

Keys<LayoutSettings> layout_keys() {
  using L = LayoutSettings;
  const Keys<DrillFile> drill = {
      key("file", &DrillFile::file, required, "An Excellon drill file."),
      key("offset", &DrillFile::offset, {.unit = length, .basic = true},
          "Is added to its coordinates, if its origin is not that of the Gerber files."),
      key("format", &DrillFile::format, {},
          "The digits before and after the implied decimal point, such as `\"2.4\"`, if the file does not state them."),
      key("omitted_zeros", &DrillFile::omitted_zeros, {}, "Which zeros its numbers leave out, if the file does not state it."),
      key("plated", &DrillFile::plated, {.default_text = "as the file states; otherwise true"}, "Whether the holes are plated."),
      key("layers", &DrillFile::layers, {.default_text = "through the board"},
          "The uppermost and the lowest metal layer that blind or buried holes reach.")};
  return {
      key("file", &L::file, {.basic = true},
          "A KiCad board (`.kicad_pcb`), a GDSII file (`.gds`) or a Gerber job file (`.gbrjob`). Leave it out if each "
          "layer names its own Gerber file."),
      key("cell", &L::cell, {.default_text = "the only top cell"}, "The cell of a GDSII file."),
      key("region", &L::region, {.unit = length, .default_text = "everything", .basic = true},
          "Two opposite corners of the rectangle that is cut out."),
      key("nets", &L::nets, {.default_text = "all copper", .basic = true}, "The nets whose copper is kept."),
      key("outline", &L::outline, {}, "A Gerber file with the outline of the board."),
      key("tolerance", &L::tolerance, {.unit = length, .range = positive, .default_text = "a 400th of the shortest wavelength"},
          "The most by which an edge of metal is moved in simplifying it."),
      tables("drills", &L::drills, drill, {"Drill files", "The holes of a board that is given by Gerber files."}, most_layers)};
}

bool is_set(const LayoutSettings& layout) {
  return !layout.file.empty() || layout.cell || !layout.region.empty() || !layout.nets.empty() ||
         !layout.drills.empty() || !layout.outline.empty() || layout.tolerance;
}

/// Adds the keys that place a port or a lumped part on a layout.
template <class T>
Keys<T> with_layout_place(Keys<T> keys) {
  keys.insert(keys.end(), {
      key("layer", &T::layer, {}, "On a layout, in place of `surface`: the metal layer."),
      key("at", &T::at, a_length, "A point on the metal of that layer. For `tem`, it lies where the line crosses the edge of the region."),
      key("pad", &T::pad, {}, "In place of `at`, the name of a pad, such as `\"J1.1\"`."),
      key("ground", &T::ground, {}, "The negative terminal is on this layer, straight below or above."),
      key("to", &T::to, a_length, "The negative terminal is at this point of the same layer, across a gap."),
      key("to_pad", &T::to_pad, {}, "In place of `to`, the name of a pad.")});
  return keys;
}

KeyValue name_after_surface(const Port& port) {
  std::string name = port.pad.value_or(port.surface);
  std::ranges::replace(name, '.', '-');
  return name;
}

Keys<Port> port_keys() {
  return {
      key("surface", &Port::surface, {.required = true, .unless = {"layer", "pad"}},
          "A flat part of the outside, at any angle. A `lumped` port takes any surface between two conductors, or "
          "the `gap` of a wire."),
      key("type", &Port::type, required, "The kind of port."),
      with_default(name_after_surface, key("name", &Port::name,
          {.default_text = "that of the surface or the pad, with `-` for `.`", .basic = true},
          "Its name in the results, without `.` or `/`.")),
      key("direction", &Port::direction, {.unless = {"layer", "pad"}, .not_empty = true},
          "For `lumped`, the direction from the negative conductor to the positive one. For `waveguide`, the "
          "polarisation and sign of E, which is required where two modes share a cutoff."),
      key("mode", &Port::mode, {.range = {1, 20}, .basic = true},
          "The mode, counted by rising cutoff. A TE mode comes before a TM mode within 1 % of it. `frequency.min` "
          "must lie above its cutoff."),
      key("signal", &Port::signal, {.unit = length, .default_text = "the smallest conductor"},
          "A point on or near the conductor that carries the signal. All others are ground."),
      key("impedance", &Port::impedance,
          {.unit = resistance, .range = positive, .default_text = "that of the mode; 50 for `lumped`"},
          "The resistance that terminates the port, and the reference impedance of S."),
      key("reference", &Port::reference, {.unit = resistance, .range = positive},
          "Renormalises S to this impedance, and leaves the termination as it is."),
      key("shift", &Port::shift, a_length, "De-embedding: moves the reference plane this far into the model.")};
}

Keys<PortPair> pair_keys() {
  return {
      key("name", &PortPair::name, required, "Its name in the results, without `.` or `/`."),
      key("ports", &PortPair::ports, required,
          "The names of two `tem` or `lumped` ports: the positive one, and then the negative one.")};
}

Keys<Lumped> lumped_keys() {
  using L = Lumped;
  return {
      key("surface", &L::surface, {.required = true, .unless = {"layer", "pad"}},
          "A surface that reaches from one conductor to another, or the `gap` of a wire."),
      key("direction", &L::direction, {.required = true, .unless = {"layer", "pad"}, .not_empty = true},
          "The direction of the current, which lies in that surface."),
      key("resistance", &L::resistance, {.unit = resistance, .range = positive, .basic = true}, "The resistor."),
      key("inductance", &L::inductance, {.unit = inductance, .range = positive, .basic = true}, "The inductor."),
      key("capacitance", &L::capacitance, {.unit = capacitance, .range = positive, .basic = true}, "The capacitor."),
      key("topology", &L::topology, {}, "How they are connected."),
      key("file", &L::file, {.basic = true},
          "A Touchstone file in place of the three values: a one-port, or a two-port of a part in series or in shunt.")};
}

Keys<Source> source_keys() {
  return {
      key("type", &Source::type, required, "The kind of source."),
      key("position", &Source::position, a_required_length, "Where it is."),
      key("direction", &Source::direction, a_required_direction, "The direction of its current, as a vector of any length."),
      key("moment", &Source::moment, {}, "Its peak current times its length, in A m.")};
}

Keys<Probe> probe_keys() {
  return {
      key("name", &Probe::name, required, "Its name in the results, without `.` or `/`."),
      key("type", &Probe::type, required, "The kind of probe."),
      key("position", &Probe::position, a_length, "Where the fields are read."),
      key("path", &Probe::path, a_length, "The points of the path or the loop. It follows the nearest edges of the mesh."),
      key("port", &Probe::port, {}, "The name of the port whose line is measured."),
      key("distance", &Probe::distance, {.unit = length, .range = not_negative},
          "The distance from that port, along its normal.")};
}

bool has_frequencies(const FarFieldRequest& request) { return !request.frequencies.empty(); }

Keys<FarFieldRequest> far_field_keys() {
  using F = FarFieldRequest;
  return {
      key("frequencies", &F::frequencies,
          {.required = true, .unit = frequency, .most_entries = most_frequencies, .not_empty = true},
          "A pattern is computed at each of these, for each excitation."),
      key("inset", &F::inset,
          {.unit = length, .range = not_negative, .default_text = "0 inside a box; otherwise an eighth of the shortest wavelength"},
          "How far the Huygens surface lies inside the open walls."),
      key("symmetry", &F::symmetry, {}, "The metal walls that are planes of symmetry rather than ground planes.")};
}

Keys<Solver> solver_keys() {
  using S = Solver;
  return {
      key("engine", &S::engine, {.basic = true}, "The numerical scheme."),
      key("settle", &S::settle, {.range = {1e-7, 0.1}, .basic = true},
          "The stop criterion: a run ends when S changes by less than this."),
      key("early_stopping", &S::early_stopping, {},
          "Whether a run may end while it still rings, once the rest of the ring-down can be predicted to within `settle`."),
      key("precision", &S::precision, {}, "The precision of the fields. `dsi-classic` always uses double."),
      key("steps", &S::steps, {.range = {1, 1e12}, .default_text = "until the results have settled"},
          "A fixed number of time steps for each excitation."),
      key("time_step", &S::time_step, {.unit = time, .range = positive, .default_text = "just under the CFL limit"},
          "The time step. One above the stability limit is refused."),
      key("edge_correction", &S::edge_correction, {}, "Whether the singular fields at sharp conductor edges are corrected."),
      key("local_stepping", &S::local_stepping, {}, "Whether `dsi` lets the smallest cells take local time steps."),
      key("planar", &S::planar, {}, "How the `planar` engine finds its L and C."),
      key("smoothing", &S::smoothing, {.range = {0, 1000}},
          "The number of passes of Laplacian smoothing over the inner nodes of the mesh."),
      key("segments", &S::segments, {.range = {1, 2}}, "For `dsi-classic`, the number of straight pieces in a dual edge."),
      key("damping", &S::damping, {.range = {0, 10}},
          "For `dsi-classic`, a damping of growing modes; 0.05 to 2 is usual. It damps physical modes too.")};
}

Keys<Output> output_keys() {
  using C = CutRequest;
  const Keys<C> cut = {
      key("axis", &C::axis, required, "The normal of the plane."),
      key("at", &C::at, a_required_length, "Where the plane crosses that axis."),
      key("frequencies", &C::frequencies, {.required = true, .unit = frequency, .most_entries = most_frequencies},
          "The frequencies of the phasors.")};
  return {
      key("snapshot_interval", &Output::snapshot_interval, {.unit = time, .range = positive, .basic = true},
          "The time between snapshots of E and H for ParaView."),
      tables("cuts", &Output::cuts, cut,
             {"Field cuts", "Phasors of E, H and the surface current on a plane, during the first excitation."})};
}

Keys<Reference> reference_keys() {
  using R = Reference;
  return {
      key("figures", &R::figures, {.default_text = "`z_peak` and `z_vi` of every line probe", .basic = true},
          "The results to compare, as dotted keys of `summary.json`."),
      key("value", &R::value, {.basic = true}, "The known answer, in SI units."),
      key("line", &R::line, {}, "In place of `value`, a kind of line that `barywave line` has a closed form for."),
      key("dimensions", &R::dimensions, a_length, "The dimensions of that line, by name."),
      key("tolerance", &R::tolerance, {.range = positive}, "The relative error above which the run warns.")};
}

Keys<Case> top_level_keys() {
  return {
      computed<Case>("version", KeyType::integer, [](const Case&) { return to_value(case_version); },
          [](Case&, const KeyValue&) {}, {.required = true, .range = {case_version, case_version}},
          "The version of the case format."),
      key("units", &Case::units, required,
          "The unit of lengths that are plain numbers, in the mesh too: `m`, `cm`, `mm`, `um`, `nm`, `in` or `mil`."),
      key("parameters", &Case::parameters, {},
          "Named numbers, quantities or expressions. Other expressions can use each, and it sets the "
          "`DefineConstant` of that name in a Gmsh script."),
      table("frequency", &Case::frequency, band_keys(), {"Frequencies", "The band in which results are wanted."}),
      table("layout", &Case::layout, layout_keys(),
             {"Layout", "A board or a chip, and the part of it that is simulated. Coordinates are those that the file's own editor shows."}, is_set),
      tables("layers", &Case::layers, layer_keys(),
             {"Stack-up", "The layers of a layout, from the top down. A KiCad board or a job file brings its own."}, most_layers),
      tables("shapes", &Case::shapes, shape_keys(),
             {"Shapes", "The geometry. Solids become regions and flat shapes become surfaces. Where solids overlap, the later one holds."}),
      tables("surfaces", &Case::surfaces, surface_keys(), {"Named surfaces", "Names for faces of the model that have none."}),
      tables("wires", &Case::wires, wire_keys(), {"Wires", "Straight thin wires of perfect metal."}, most_parts),
      tables("materials", &Case::materials, material_keys(),
             {"Materials", "Regions that no material lists are vacuum. Three numbers in place of one give a diagonal tensor."}),
      tables("boundaries", &Case::boundaries, boundary_keys(),
             {"Boundaries", "Outer faces that no boundary lists are perfect conductors, and inner ones have no effect."}),
      tables("ports", &Case::ports, with_layout_place(port_keys()),
             {"Ports", "Ports are numbered in the order given. Each is excited in turn with a wave of 1 V, while the others are terminated."},
             most_ports),
      tables("pairs", &Case::pairs, pair_keys(),
             {"Differential pairs", "Each pair joins two ports into a differential port, for mixed-mode S-parameters and differential TDR."},
             most_ports / 2),
      tables("lumped", &Case::lumped, with_layout_place(lumped_keys()),
             {"Lumped parts", "Resistors, inductors and capacitors. Give one or more of the three values, or a file."}, most_parts),
      tables("sources", &Case::sources, source_keys(), {"Sources", "All sources are excited together, once, after the ports."}),
      tables("probes", &Case::probes, probe_keys(), {"Probes", "Quantities that are recorded during the run."}, most_probes),
      switch_table("resonances", &Case::resonances,
             {"Resonances", "An empty table. It adds an excitation that finds the resonant frequencies in the band and their Q, with the ports terminated."}),
      table("far_field", &Case::far_field, far_field_keys(),
             {"Far field", "Radiation patterns, by a near-to-far-field transform."}, has_frequencies),
      table("output", &Case::output, output_keys(), {"Outputs", "Fields to store beside the results."}),
      table("mesh", &Case::mesh, mesh_keys(), {"Mesh", "The geometry file, and the sizes of the cells."}),
      table("grid", &Case::grid, grid_keys(), {"Yee grid", "The grid of the `yee` engine. The other engines ignore it."}),
      table("excitation", &Case::excitation, excitation_keys(),
             {"Pulse", "The pulse is `exp(-((t - delay) / width)^2)`, times `sin(2 pi frequency (t - delay))` if `frequency` is not zero. "
              "A pulse that is more than 60 dB down anywhere in the band is refused."}),
      table("solver", &Case::solver, solver_keys(), {"Solver", "The engine, the time step and the stop criterion."}),
      tables("references", &Case::references, reference_keys(),
             {"Known answers", "The run prints each beside its own result, with the error. Give either `value` or `line`."})};
}
// clang-format on

}  // namespace

const CaseKey& case_keys() {
  static const CaseKey root =
      table_row("", KeyType::table, {"General", "A Barywave case."}, top_level_keys());
  return root;
}

}  // namespace barywave
