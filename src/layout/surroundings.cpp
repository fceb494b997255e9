#include "layout/surroundings.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

constexpr int bottom_side = 4;
/// The air is this many times as deep as the board is thick, or this fraction of the shortest wavelength if
/// that is more. It is at most half as deep as the region is long, and at most a quarter wavelength.
constexpr double air_in_board_thicknesses = 8;
constexpr double air_in_wavelengths = 0.1;

double default_padding(const CutOut& cut, const Case& description) {
  const Band& band = description.frequency;
  const double quarter_wavelength = c0 / (2 * (band.min + band.max));
  if (!description.far_field.frequencies.empty()) return quarter_wavelength;
  double thickness = 0;
  for (const PlacedLayer& layer : cut.insulators) thickness += layer.thickness();
  const double wanted = std::max(air_in_board_thicknesses * thickness, air_in_wavelengths * c0 / band.max);
  return std::min({wanted, cut.region.box.sizes().maxCoeff() / 2, quarter_wavelength});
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

/// Replaces the name "outside" by those of its sides.
void spell_out_sides(std::vector<Boundary>& boundaries) {
  for (Boundary& boundary : boundaries) {
    if (std::erase(boundary.surfaces, "outside") == 0) continue;
    for (const std::string& side : side_names()) boundary.surfaces.push_back("outside" + side);
  }
}

}  // namespace

std::array<double, 6> surround_cut_out(const CutOut& cut, const std::vector<PortWindow>& windows, Case& description,
                                       const KeyLocator& locate) {
  std::vector<Boundary>& boundaries = description.boundaries;
  spell_out_sides(boundaries);
  const bool has_graded = std::ranges::count(boundaries, BoundaryType::graded, &Boundary::type) > 0;
  Boundary beside_ports;
  beside_ports.type = BoundaryType::absorbing;
  Boundary open = beside_ports;
  if (knob("PML", 5) > 0) {
    open.type = has_graded ? BoundaryType::graded : BoundaryType::pml;
    open.layers = static_cast<int>(knob("PML", 5));
  }

  std::array<double, 6> padding{};
  for (int side = 0; side < 6; ++side) {
    const std::string name = "outside" + side_names()[side];
    const auto given = std::ranges::find_if(boundaries, [&](const Boundary& own) { return std::ranges::count(own.surfaces, name) > 0; });
    const bool is_given = given != boundaries.end();
    if (side >= bottom_side && cut.is_shielded[side - bottom_side]) {
      if (is_given) std::erase(given->surfaces, name);
      continue;
    }
    const bool has_window = std::ranges::count(windows, side, &PortWindow::side) > 0;
    const bool adds_layers = !is_given || given->type == BoundaryType::pml || given->type == BoundaryType::graded;
    // Layers can only be added to a whole side.
    if (has_window && adds_layers) {
      if (is_given) std::erase(given->surfaces, name);
      beside_ports.surfaces.push_back(name);
    } else if (!is_given && std::ranges::count(description.ports, name, &Port::surface) == 0) {
      (side == 5 || knob("SIDEPML", 1) > 0 ? open : beside_ports).surfaces.push_back(name);
    }
    if (side < bottom_side && cut.region.is_cut[side]) continue;
    const bool is_wall = is_given && is_closed(given->type);
    padding[side] = is_wall ? 0 : default_padding(cut, description);
    if (is_given) padding[side] = given->padding.value_or(padding[side]);

    const MetalLayer* metal = side < bottom_side ? nullptr : exposed_metal(cut, side - bottom_side);
    if (metal != nullptr && padding[side] == 0 && description.shapes.empty()) {
      bad_input("{}: this boundary would lie right on the metal of '{}'. Give its distance from the board as padding.",
                locate(entry_key("boundaries", given - boundaries.begin())), metal->name());
    }
  }
  boundaries.push_back(open);
  boundaries.push_back(beside_ports);
  return padding;
}

}  // namespace barywave
