#include "layout/surroundings.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

constexpr int bottom_side = 4;
/// A PML that is there for the fringing field of a line needs few layers.
constexpr int layers_at_cut_sides = 5;

/// A quarter wavelength at the centre of the band where a far field is wanted. Otherwise a quarter of the
/// shortest wavelength will do, if the board is not thick. A small model needs no more than its own size.
double default_padding(const CutOut& cut, const Case& description) {
  constexpr double least_air_in_board_thicknesses = 8;
  const Band& band = description.frequency;
  const double quarter_wavelength = c0 / (2 * (band.min + band.max));
  if (!description.far_field.frequencies.empty()) return quarter_wavelength;
  double thickness = 0;
  for (const PlacedLayer& layer : cut.insulators) thickness += layer.thickness();
  const double wanted = std::max(least_air_in_board_thicknesses * thickness, c0 / (4 * band.max));
  return std::min({wanted, cut.region.box.sizes().maxCoeff(), quarter_wavelength});
}

/// The outermost metal layer below (`side` 0) or above, if no dielectric covers it.
const MetalLayer* exposed_metal(const CutOut& cut, int side) {
  const auto reach = [&](const PlacedLayer& layer) { return side == 0 ? -layer.bottom : layer.top; };
  double outermost = -infinity;
  for (const PlacedLayer& layer : cut.insulators) outermost = std::max(outermost, reach(layer));
  const auto found = std::ranges::find_if(cut.layers, [&](const MetalLayer& layer) {
    return !layer.is_via() && !layer.islands.empty() && reach(layer) > outermost + same_height;
  });
  return found == cut.layers.end() ? nullptr : &*found;
}

/// Whether a first-order absorbing wall at a cut side would take over a percent of the power of the ports'
/// lines. Seen from a distance d, a line at the height h over its ground is a dipole, and each unit of its
/// length loses about 0.05 h^2 / d^3 of its power to such a wall.
bool would_damp_lines(const CutOut& cut, const MetalGaps& gaps, const std::vector<Terminals>& terminals,
                      int side) {
  constexpr double loss_factor = 0.05;
  constexpr double largest_loss = 0.01;
  if (!cut.region.is_cut[side]) return false;
  std::set<IslandId> driven;
  for (const Terminals& own : terminals) {
    const int layer = cut.index_of(own.layer);
    driven.emplace(layer, gaps.edges_of(layer).polygon_at(own.at));
  }
  double loss = 0;
  for (const IslandId& island : driven) {
    for (const PolygonEdge& edge : gaps.edges_of(island.first).edges()) {
      const Vec2 middle = (edge.from + edge.to) / 2;
      const double height = gaps.vertical_gap(island, middle) / vertical_gap_weight;
      const bool is_over_ground = gaps.conductors().ground >= 0 && height < infinity;
      if (edge.polygon != island.second || !is_over_ground || cut.region.is_on_cut(edge.from, edge.to))
        continue;
      const double distance = std::max(cut.region.distance_to_side(middle, side), height);
      const double length = std::abs((edge.to - edge.from)[1 - side / 2]) / 2;  // A line has two edges.
      loss += loss_factor * length * square(height) / std::pow(distance, 3);
    }
  }
  return loss > largest_loss;
}

/// Whether a wave port lies on this side of a shape, such as "ptfe.xmin". It must be on the outside of the
/// model.
bool has_port_of_shape(const Case& description, int side) {
  return std::ranges::any_of(description.ports, [&](const Port& port) {
    return port.type != PortType::lumped && !is_outside_name(port.surface) &&
           port.surface.ends_with(side_names()[side]);
  });
}

/// Replaces the name "outside" by those of its sides.
void spell_out_sides(std::vector<Boundary>& boundaries) {
  for (Boundary& boundary : boundaries) {
    if (std::erase(boundary.surfaces, "outside") == 0) continue;
    for (const std::string& side : side_names()) boundary.surfaces.push_back("outside" + side);
  }
}

}  // namespace

std::array<double, 6> surround_cut_out(const CutOut& cut, const MetalGaps& gaps,
                                       const std::vector<Terminals>& terminals,
                                       const std::vector<PortWindow>& windows, Case& description,
                                       const KeyLocator& locate) {
  std::vector<Boundary>& boundaries = description.boundaries;
  spell_out_sides(boundaries);
  const bool has_graded = std::ranges::count(boundaries, BoundaryType::graded, &Boundary::type) > 0;
  const bool wants_far_field = !description.far_field.frequencies.empty();
  Boundary absorbing;
  absorbing.type = BoundaryType::absorbing;
  Boundary layered;
  layered.type = has_graded ? BoundaryType::graded : BoundaryType::pml;
  if (!has_graded && !wants_far_field) layered.layers = layers_at_cut_sides;

  std::array<double, 6> padding{};
  for (int side = 0; side < 6; ++side) {
    const std::string name = "outside" + side_names()[side];
    const auto given = std::ranges::find_if(
        boundaries, [&](const Boundary& own) { return std::ranges::count(own.surfaces, name) > 0; });
    const bool is_given = given != boundaries.end();
    if (side >= bottom_side && cut.is_shielded[side - bottom_side]) {
      if (is_given) std::erase(given->surfaces, name);
      continue;
    }
    const bool has_connector = has_port_of_shape(description, side);
    const bool has_window = has_connector || std::ranges::count(windows, side, &PortWindow::side) > 0;
    const bool adds_layers =
        !is_given || given->type == BoundaryType::pml || given->type == BoundaryType::graded;
    // Layers can only be added to a whole side.
    if (has_window && adds_layers) {
      if (is_given) std::erase(given->surfaces, name);
      absorbing.surfaces.push_back(name);
    } else if (!is_given && std::ranges::count(description.ports, name, &Port::surface) == 0) {
      const bool is_near = side < bottom_side && would_damp_lines(cut, gaps, terminals, side);
      (is_near || wants_far_field ? layered : absorbing).surfaces.push_back(name);
    }
    if (has_connector || (side < bottom_side && cut.region.is_cut[side])) continue;
    const bool is_wall = is_given && is_closed(given->type);
    padding[side] = is_wall ? 0 : default_padding(cut, description);
    if (is_given) padding[side] = given->padding.value_or(padding[side]);

    const MetalLayer* metal = side < bottom_side ? nullptr : exposed_metal(cut, side - bottom_side);
    if (metal != nullptr && padding[side] == 0 && description.shapes.empty()) {
      bad_input(
          "{}: this boundary would lie right on the metal of '{}'. Give its distance from the board as "
          "padding.",
          locate(entry_key("boundaries", given - boundaries.begin())), metal->name());
    }
  }
  boundaries.push_back(layered);
  boundaries.push_back(absorbing);
  return padding;
}

}  // namespace barywave
