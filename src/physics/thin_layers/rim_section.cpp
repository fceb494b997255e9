#include "physics/thin_layers/rim_section.hpp"

#include <algorithm>
#include <cmath>

namespace barywave {
namespace {

/// Layers under this fraction of a patch's radius change an impedance by less than 0.1 %.
constexpr double thinnest_rim_in_radii = 5e-4;
/// Distances to other metal are rounded up to a power of this ratio. Their whole effect on the correction is
/// about 1 % of an impedance, so the rounding changes that by about 0.1 %.
constexpr double rim_distance_ratio = 1.2;
/// A board has few different distances to its planes, so those can be kept more accurately.
constexpr double rim_plane_distance_ratio = 1.03;
/// Metal beyond this many radii of the patch hardly changes the shape of the field within it.
constexpr double rim_horizon_in_radii = 5;
/// A neighbour that is further away than this many times the nearest ground plane is screened by that plane.
constexpr double farthest_rim_neighbour = 3;
/// A sheet that is this many times as wide as its neighbour is taken for the ground of a coplanar line.
constexpr double least_coplanar_ground_width = 1.5;
/// The lengths in a rim's stack of layers are rounded to this fraction of its height.
constexpr double rim_layer_resolution = 1.0 / 256;
constexpr double rim_coating_resolution = 1.0 / 32;

double rounded_up_to_power(double value, double ratio) {
  constexpr double rounding = 1e-3;  // Keeps a power of the ratio on its own step.
  return std::pow(ratio, std::ceil(std::log(value) / std::log(ratio) - rounding));
}

/// Removes round-off, by keeping about five digits.
double without_round_off(double value) { return rounded_up_to_power(value, 1.00001); }

/// Looks along lines across a sheet, near its rim.
class RimSurvey {
 public:
  RimSurvey(const ThinLayers& layers, const Rim& rim, double reach)
      : layers_(layers), rim_(rim), reach_(reach) {}

  /// The layers that rest on the sheet's plane or on one another, at the position x.
  std::vector<LayerCrossing> stack_at(double x) const {
    constexpr double relative_tolerance = 1e-6;
    const Vec3 point = rim_.point + x * rim_.inward;
    const Box line = Box(Vec3(point - reach_ * rim_.upward)).extend(point + reach_ * rim_.upward);
    std::vector<LayerCrossing> stack =
        layers_.crossings(layers_.near(line), point, rim_.upward, {-reach_, reach_});
    LineInterval joined{0, 0};
    for (const LayerCrossing& layer : stack) {
      if (layer.interval.from < joined.to + relative_tolerance * layer.interval.length())
        joined.to = std::max(joined.to, layer.interval.to);
    }
    for (auto layer = stack.rbegin(); layer != stack.rend(); ++layer) {
      if (layer->interval.to > joined.from - relative_tolerance * layer->interval.length())
        joined.from = std::min(joined.from, layer->interval.from);
    }
    std::erase_if(stack, [&](const LayerCrossing& layer) {
      return layer.interval.from < joined.from || layer.interval.to > joined.to;
    });
    return stack;
  }

 private:
  const ThinLayers& layers_;
  const Rim& rim_;
  double reach_;
};

double rounded_in_stack(double length, double height) {
  const double step = rim_layer_resolution * height;
  return step * static_cast<double>(std::lround(length / step));
}

/// The coatings of a stack, with touching ones of the same material joined.
std::vector<RimSection::Layer> coatings_of(const std::vector<LayerCrossing>& stack, double height) {
  std::vector<RimSection::Layer> coatings;
  for (const auto& [interval, medium] : stack) {
    if (medium == nullptr) continue;
    const RimSection::Layer layer{rounded_in_stack(interval.from, height),
                                  rounded_in_stack(interval.to, height), medium->eps(0, 0) / eps0,
                                  medium->dispersion < 0 ? 0 : medium->dispersion_scale(0, 0)};
    if (!coatings.empty() && coatings.back().to == layer.from && coatings.back().eps == layer.eps) {
      coatings.back().to = layer.to;
    } else if (layer.to > layer.from) {
      coatings.push_back(layer);
    }
  }
  return coatings;
}

/// Finds the distances to the ground planes and to the neighbour, and the widths of the sheet and of that.
void survey_other_metal(const ThinLayers& layers, const Rim& rim, double horizon, RimSection& section) {
  const auto rounded = [&](double distance) { return rounded_up_to_power(distance, rim_distance_ratio); };
  for (const int side : {0, 1}) {
    const double distance = layers.distance_to_metal(rim.point, (2 * side - 1) * rim.upward, horizon);
    section.to_plane[side] = rounded_up_to_power(
        std::max(distance, section.thickness[side] + section.finest_cell), rim_plane_distance_ratio);
  }
  double width = 2 * horizon;
  LineInterval neighbour{-infinity, -infinity};
  for (const LineInterval& metal :
       layers.metal_along(rim.point, rim.inward, rim.upward, {-2 * horizon, 2 * horizon})) {
    if (metal.to < -section.finest_cell) {
      neighbour = metal;
    } else if (metal.from < section.finest_cell && metal.to > section.finest_cell) {
      width = metal.to;
    }
  }
  // A wall of the model that cuts the sheet is taken for a plane of symmetry.
  section.half_width =
      rounded(layers.is_at_side(rim.point + width * rim.inward, rim.inward) ? width : width / 2);
  section.gap = rounded(horizon);
  if (-neighbour.to > std::min(horizon, farthest_rim_neighbour * std::ranges::min(section.to_plane))) return;
  section.gap = rounded(-neighbour.to);
  section.neighbour_half_width = rounded(std::max(neighbour.length() / 2, section.finest_cell));
  section.is_ground = width > least_coplanar_ground_width * neighbour.length();
}

/// A coating usually follows the metal's side, and so is higher next to it than further out.
void survey_coating_in_gap(const RimSurvey& survey, RimSection& section) {
  constexpr double widest_in_heights = 3;
  const double step = rim_coating_resolution * section.height;
  const auto coatings_at = [&](int steps) {
    return coatings_of(survey.stack_at(-(steps + 0.5) * step), section.height);
  };
  const auto is_as_beside_metal = [&](int steps) {
    const auto same = [](const RimSection::Layer& a, const RimSection::Layer& b) {
      return a.from == b.from && a.to == b.to && a.eps == b.eps;
    };
    return std::ranges::equal(coatings_at(steps), section.beside_metal, same);
  };
  section.beside_metal = coatings_at(0);
  // The gap was rounded up, so its true middle may be nearer by that ratio.
  const double widest = std::min(widest_in_heights * section.height, section.gap / 2 / rim_distance_ratio);
  int same_up_to = 0;
  int differs_from = static_cast<int>(widest / step);
  section.in_gap = coatings_at(differs_from);
  if (is_as_beside_metal(differs_from)) return;
  while (differs_from - same_up_to > 1) {
    const int middle = (same_up_to + differs_from) / 2;
    (is_as_beside_metal(middle) ? same_up_to : differs_from) = middle;
  }
  section.beside_width = differs_from * step;
}

}  // namespace

std::optional<RimSection> section_of_rim(const ThinLayers& layers, const Rim& rim, double radius) {
  constexpr double deepest_stack_in_radii = 100;
  constexpr double inset_in_radii = 1e-3;
  constexpr double cells_across_rim = 32;
  constexpr double radius_ratio = 2;  // to whose powers the radius is rounded up
  const RimSurvey survey(layers, rim, deepest_stack_in_radii * radius);
  const std::vector<LayerCrossing> on_metal = survey.stack_at(inset_in_radii * radius);
  if (on_metal.empty()) return std::nullopt;
  RimSection section;
  section.height = without_round_off(on_metal.back().interval.to - on_metal.front().interval.from);
  if (section.height < thinnest_rim_in_radii * radius) return std::nullopt;

  const double scale = rounded_up_to_power(radius, radius_ratio);
  section.finest_cell = std::min(section.height, scale / 8) / cells_across_rim;
  for (const int side : {0, 1}) {
    section.eps[side] = without_round_off(rim.eps[side]);
    section.nu[side] = without_round_off(rim.nu[side]);
  }
  for (const auto& [interval, coating] : on_metal) {
    if (coating != nullptr) continue;
    section.thickness[0] = std::max(section.thickness[0], rounded_in_stack(-interval.from, section.height));
    section.thickness[1] = std::max(section.thickness[1], rounded_in_stack(interval.to, section.height));
  }
  section.on_metal = coatings_of(on_metal, section.height);
  survey_other_metal(layers, rim, rim_horizon_in_radii * std::max(scale, section.height), section);
  survey_coating_in_gap(survey, section);
  return section;
}

RimSection with_denser_coatings(RimSection section, double rise) {
  for (auto* layers : {&section.on_metal, &section.beside_metal, &section.in_gap}) {
    for (RimSection::Layer& layer : *layers) layer.eps += rise * layer.dispersion_scale;
  }
  return section;
}

}  // namespace barywave
