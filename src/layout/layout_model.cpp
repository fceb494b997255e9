#include "layout/layout_model.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "layout/cut_out/region.hpp"
#include "layout/cut_out/unreached_parts.hpp"
#include "layout/editor_coordinates.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/ports/lumped_sheets.hpp"
#include "layout/surroundings.hpp"
#include "model/shapes.hpp"
#include "physics/materials/rational_fit.hpp"

namespace barywave {
namespace {

constexpr double default_tolerance_in_wavelengths = 1.0 / 400;
/// Wider metal is fed by a probe, since its voltage varies across it.
constexpr double widest_terminal_in_wavelengths = 1.0 / 8;

double shortest_wavelength(const std::vector<PlacedLayer>& stack, const Band& band) {
  double eps_r = 1;
  for (const PlacedLayer& layer : stack) eps_r = std::max(eps_r, layer.values.eps_r.value_or(1));
  return c0 / (std::sqrt(eps_r) * band.max);
}

/// Moves the terminals' points into the metal, if they are at most `reach` outside it.
void settle_terminals(std::vector<Terminals>& all, const CutOut& cut, double reach,
                      const LayoutContext& context) {
  for (Terminals& terminals : all) {
    const auto on_layer = [&](const Vec2& point, const std::string& layer) {
      return point_on_metal(point, layer, cut, reach, terminals.where, context);
    };
    terminals.at = on_layer(terminals.at, terminals.layer);
    if (terminals.to) terminals.to = on_layer(*terminals.to, terminals.layer);
    if (terminals.ground) on_layer(terminals.at, *terminals.ground);
  }
}

/// Shapes, wires and sources may lie anywhere, so nothing is taken to be shielded from them.
void remove_unreached_parts(CutOut& cut, const std::vector<Terminals>& all, const Case& description,
                            LayoutContext& context) {
  std::vector<int> layers;
  std::vector<Vec2> points;
  for (const Terminals& terminals : all) {
    layers.push_back(cut.index_of(terminals.layer));
    points.insert(points.end(), {terminals.at, terminals.to.value_or(terminals.at)});
  }
  const bool has_other_parts =
      !description.shapes.empty() || !description.wires.empty() || !description.sources.empty();
  if (has_other_parts || all.empty()) return;
  remove_shielded_layers(cut, std::ranges::min(layers), std::ranges::max(layers),
                         lowest_frequency(description.frequency), context);
  remove_passing_lines(cut, points, context);
  remove_unused_ground_pads(cut, points, context);
}

SimplifyRules simplify_rules(const Case& description, const CutOut& cut, const std::vector<Terminals>& all,
                             double wavelength) {
  const MeshSettings& mesh = description.mesh;
  SimplifyRules rules{wavelength,
                      mesh.size.value_or(default_largest_cell(wavelength, cut.region.box.sizes().maxCoeff())),
                      mesh.cells_in_gap, mesh.cells_in_circle,
                      description.layout.tolerance.value_or(default_tolerance_in_wavelengths * wavelength)};
  for (const Terminals& terminals : all) {
    if (terminals.is_line) continue;
    rules.terminals.emplace_back(cut.index_of(terminals.layer), terminals.at);
    if (terminals.to) rules.terminals.emplace_back(cut.index_of(terminals.layer), *terminals.to);
  }
  return rules;
}

/// What the case itself says about a layer holds. What it says about layers that were left out is dropped.
template <class Entry>
void add_entries(std::vector<Entry>& entries, const std::vector<Entry>& of_layout,
                 std::vector<GroupName> Entry::*names, const std::vector<PlacedLayer>& stack,
                 const std::vector<CaseShape>& shapes) {
  const auto lists = [&](const std::vector<Entry>& list, const GroupName& name) {
    return std::ranges::any_of(
        list, [&](const Entry& entry) { return std::ranges::count(entry.*names, name) > 0; });
  };
  const auto is_left_out = [&](const GroupName& name) {
    const auto layer = std::ranges::find(stack, name, &PlacedLayer::name);
    const bool is_metal = layer != stack.end() && (layer->is(LayerType::metal) || layer->is(LayerType::via));
    return layer != stack.end() && is_metal == std::is_same_v<Entry, Boundary> && !lists(of_layout, name) &&
           std::ranges::count(shapes, name, &CaseShape::name) == 0;
  };
  for (Entry& entry : entries) std::erase_if(entry.*names, is_left_out);
  for (const Entry& entry : of_layout) {
    if (!lists(entries, (entry.*names).front())) entries.push_back(entry);
  }
}

/// A material replaces all of a layer's values, which is easily mistaken for changing one.
void warn_of_dropped_values(const std::vector<Material>& given, const std::vector<Material>& of_layers,
                            LayoutContext& context) {
  const Material vacuum;
  for (int k = 0; k < count_of(given); ++k) {
    const Material& material = given[k];
    const bool has_poles = !material.debye.empty() || !material.lorentz.empty() || !material.drude.empty();
    for (const Material& layer : of_layers) {
      if (has_poles || std::ranges::count(material.regions, layer.regions.front()) == 0) continue;
      const auto is_lossless = [&](const Material& own) {
        return own.loss_tangent == 0 && own.sigma == vacuum.sigma;
      };
      const bool drops_permittivity = material.eps_r == vacuum.eps_r && layer.eps_r != vacuum.eps_r;
      if (!drops_permittivity && (!is_lossless(material) || is_lossless(layer))) continue;
      context.warnings.push_back(fmt::format(
          "{}: this material replaces all the values of the layer '{}', which so has {}. To change single "
          "values, use [[layers]] instead.",
          context.locate(entry_key("materials", k)), layer.regions.front(),
          drops_permittivity ? "an eps_r of 1" : "no loss"));
    }
  }
}

std::array<double, 2> pair_of(const Vec2& point) { return {point.x(), point.y()}; }

LayoutView view_of(const CutOut& cut, bool y_down) {
  LayoutView view{{}, {}, {pair_of(cut.region.box.min()), pair_of(cut.region.box.max())}, y_down};
  for (const MetalLayer& layer : cut.layers) {
    if (view.layers.empty() || view.layers.back().name != layer.name())
      view.layers.push_back({layer.name(), {}});
    for (const Contour& contour : contours_of(layer.islands))
      std::ranges::transform(contour, std::back_inserter(view.layers.back().outlines.emplace_back()),
                             pair_of);
  }
  return view;
}

/// Gives a port or a lumped part its surface, in place of its place on the layout.
template <class Entry>
void move_to_surface(Entry& entry, const std::string& surface) {
  entry.surface = surface;
  entry.layer = entry.pad = entry.ground = entry.to_pad = std::nullopt;
  entry.at = entry.to = std::nullopt;
}

/// Which sides of the region the case makes walls.
std::array<bool, 4> closed_sides(const std::vector<Boundary>& boundaries) {
  std::array<bool, 4> closed{};
  for (const Boundary& boundary : boundaries) {
    for (const GroupName& name : boundary.surfaces) {
      for (int side = 0; side < 4; ++side) {
        if (name == "outside" || name == "outside" + side_names()[side])
          closed[side] = is_closed(boundary.type);
      }
    }
  }
  return closed;
}

void add_line_ports(const std::vector<Terminals>& all, const CutOut& cut,
                    const std::vector<MeshedMetal>& metal, LayoutModel& model, LayoutContext& context) {
  std::vector<Terminals> lines;
  std::ranges::copy_if(all, std::back_inserter(lines), &Terminals::is_line);
  const LinePorts placed = place_line_ports(lines, cut, model.gaps->conductors(),
                                            closed_sides(model.description.boundaries), context);
  model.windows = placed.windows;
  for (int k = 0; k < count_of(lines); ++k) {
    const auto& [window, edges] = placed.crossings[k];
    const Vec2 centre = (edges[0] + edges[1]) / 2;
    Port& port = model.description.ports[lines[k].entry];
    move_to_surface(port, placed.windows[window].name);
    port.signal = {centre.x(), centre.y(), metal[cut.index_of(lines[k].layer)].level};
    model.view.markers.push_back({lines[k].label, pair_of(edges[0]), pair_of(edges[1])});
  }
}

/// Where a line runs on past its lumped port into an absorber, that loads the port.
void warn_if_line_runs_on(const Terminals& port, const CutOut& cut, const LayoutModel& model,
                          LayoutContext& context) {
  const int layer = cut.index_of(port.layer);
  const int island = model.gaps->edges_of(layer).polygon_at(port.at);
  const Conductors& conductors = model.gaps->conductors();
  if (island < 0 || conductors.of({layer, island}) == conductors.ground) return;
  const std::array<bool, 4> closed = closed_sides(model.description.boundaries);
  for (const Vec2& corner : cut.layers[layer].islands[island].outer) {
    const int side = cut.region.nearest_side(corner);
    if (!cut.region.is_on_cut(corner, corner) || closed[side] ||
        std::ranges::count(model.windows, side, &PortWindow::side) > 0)
      continue;
    context.warnings.push_back(
        fmt::format("{}: its line runs on into the absorber at {}, which loads it in parallel with the port. "
                    "To end the line at "
                    "the port, move the edge of layout.region there and use a tem port.",
                    port.where, context.text(corner)));
    return;
  }
}

void add_lumped_sheet(const Terminals& terminals, const CutOut& cut, const std::vector<MeshedMetal>& metal,
                      double wavelength, LayoutModel& model, LayoutContext& context) {
  const MeshedMetal& own = metal[cut.index_of(terminals.layer)];
  LayoutBody sheet{terminals.is_port ? "port " + terminals.label : fmt::format("part {}", terminals.entry),
                   {{}},
                   own.level,
                   own.level};
  std::array<Vec2, 2> ends = {terminals.at, terminals.to.value_or(terminals.at)};
  Vec3 direction = Vec3::Zero();
  if (terminals.ground) {
    const MeshedMetal& ground = metal[cut.index_of(*terminals.ground)];
    ends = upright_sheet(terminals, cut, widest_terminal_in_wavelengths * wavelength, context);
    sheet.area[0] = {{ends[0]}, {ends[1]}};
    sheet.bottom = std::min(own.top, ground.top);
    sheet.top = std::max(own.bottom, ground.bottom);
    direction.z() = own.level > ground.level ? 1 : -1;
  } else {
    for (const Vec2& corner : gap_sheet(terminals, cut, context)) sheet.area[0].push_back({corner});
    direction.head<2>() = (ends[0] - ends[1]).normalized();
  }
  const auto attach = [&](auto& entry) {
    move_to_surface(entry, sheet.name);
    entry.direction = to_array(direction);
  };
  if (terminals.is_port) {
    attach(model.description.ports[terminals.entry]);
  } else {
    attach(model.description.lumped[terminals.entry]);
  }
  model.view.markers.push_back({terminals.label, pair_of(ends[0]), pair_of(ends[1])});
  model.bodies.push_back(std::move(sheet));
}

}  // namespace

LayoutModel make_layout_model(const Case& description, const FileCheck& check_file) {
  LayoutContext context{KeyLocator(description), {description.units, metres_per(description.units)}};
  const CaseLayout read = read_case_layout(description.layout, description.layers, check_file, context);
  std::vector<Terminals> terminals = find_terminals(description.ports, description.lumped, read, context);
  std::vector<Vec2> line_points;
  for (const Terminals& own : terminals) {
    if (own.is_line) line_points.push_back(own.at);
  }
  const Region region = choose_region(read, description.layout.region, line_points, context);
  CutOut drawn = cut_out_layout(read, region, description.layout.nets, context);
  // This allows for coordinates that were read off an editor's screen.
  constexpr double reach_in_regions = 2e-4;
  settle_terminals(terminals, drawn, reach_in_regions * region.box.diagonal().norm(), context);
  remove_unreached_parts(drawn, terminals, description, context);

  const double wavelength = shortest_wavelength(drawn.insulators, description.frequency);
  const SimplifyRules rules = simplify_rules(description, drawn, terminals, wavelength);
  const SimplifiedCutOut simplified = simplify_cut_out(drawn, rules);
  const CutOut& cut = simplified.cut;
  if (simplified.largest_move > 10 * coordinate_grid) {
    context.notes.push_back(fmt::format(
        "The layout's outlines were simplified, which moved them by at most {}. See layout.tolerance.",
        format_with_si_prefix(simplified.largest_move, "m", 3)));
  }
  settle_terminals(terminals, cut, 2 * simplified.largest_move, context);
  LayoutBodies made =
      make_layout_bodies(simplified, read.layout.mask_openings,
                         {mixes_thin_layers(description.solver), description.mesh.resolve_thin_layers,
                          std::pow(0.5, description.mesh.refine)});

  LayoutModel model;
  model.description = context.y_down ? with_y_negated(description) : description;
  model.bodies = std::move(made.bodies);
  model.thin_solids = std::move(made.thin_solids);
  model.gaps = std::make_shared<const MetalGaps>(cut, wavelength);
  model.view = view_of(cut, context.y_down);
  add_line_ports(terminals, cut, made.metal, model, context);
  for (const Terminals& own : terminals) {
    if (!own.is_line) add_lumped_sheet(own, cut, made.metal, wavelength, model, context);
    if (!own.is_line && own.is_port) warn_if_line_runs_on(own, cut, model, context);
  }
  model.air = surround_cut_out(cut, *model.gaps, terminals, model.windows, model.description, context.locate);
  warn_of_dropped_values(description.materials, made.materials, context);
  add_entries(model.description.materials, made.materials, &Material::regions, read.stack,
              description.shapes);
  add_entries(model.description.boundaries, made.boundaries, &Boundary::surfaces, read.stack,
              description.shapes);
  model.notes = std::move(context.notes);
  model.warnings = std::move(context.warnings);
  return model;
}

}  // namespace barywave
