#include "layout/cut_out/metal_gaps.hpp"

#include <algorithm>

#include "core/ids.hpp"

namespace barywave {
namespace {

constexpr double stitching_distance_in_wavelengths = 1.0 / 16;
/// This reaches the rim of a usual pad, from the centre of its hole.
constexpr double pad_reach_in_diameters = 2;
/// A smaller ratio of permittivities, as between the layers of one laminate, hardly bends the field.
constexpr double least_permittivity_contrast = 1.5;
/// Two points of one contour face each other if the way along it is this many times their distance. That
/// excludes the sides of any corner of 60 degrees or more.
constexpr double least_detour_of_gap = 2;

std::vector<double> marked_interfaces(const std::vector<PlacedLayer>& insulators) {
  std::vector<double> heights;
  double above = 1;
  double bottom = 0;
  for (const PlacedLayer& layer : insulators) {
    if (!layer.is(LayerType::dielectric)) continue;
    const double eps_r = layer.values.eps_r.value_or(1);
    if (std::max(eps_r / above, above / eps_r) > least_permittivity_contrast) heights.push_back(layer.top);
    above = eps_r;
    bottom = layer.bottom;
  }
  heights.push_back(bottom);
  return heights;
}

}  // namespace

MetalGaps::MetalGaps(const CutOut& cut, double wavelength)
    : region_(cut.region),
      layers_(cut.layers),
      conductors_(find_conductors(cut)),
      interfaces_(marked_interfaces(cut.insulators)),
      wavelength_(wavelength) {
  std::vector<Box> boxes;
  for (int layer = 0; layer < count_of(layers_); ++layer) {
    const Polygons& islands = layers_[layer].islands;
    indices_.emplace_back(islands);
    for (int via = 0; layers_[layer].is_drilled && via < count_of(islands); ++via) {
      if (conductors_.of({layer, via}) != conductors_.ground) continue;
      const Box2 box = bounds_of(islands[via].outer);
      ground_vias_.push_back({box.center(), box.sizes().minCoeff()});
      boxes.push_back(flat_box(box));
    }
  }
  ground_via_index_ = BoxIndex(boxes);
}

bool MetalGaps::is_at_ground_via(const Vec2& point) const {
  return std::ranges::any_of(
      ground_via_index_.near(flat_box(Box2(point)), stitching_distance_in_wavelengths * wavelength_),
      [&](int via) {
        return (point - ground_vias_[via].centre).norm() <
               pad_reach_in_diameters * ground_vias_[via].diameter;
      });
}

bool MetalGaps::is_stitched(const Vec2& point) const {
  return !ground_via_index_.near(flat_box(Box2(point)), stitching_distance_in_wavelengths * wavelength_)
              .empty();
}

double MetalGaps::vertical_gap(const IslandId& island, const Vec2& point) const {
  // An interface that is nearer than this many thicknesses of the metal, or wavelengths, acts as a coating
  // does.
  constexpr double coating_reach_in_wavelengths = 1.0 / 360;
  constexpr double coating_reach_in_thicknesses = 2;
  const MetalLayer& own = layers_[island.first];
  if (own.is_via() || island.second < 0) return infinity;
  double gap = infinity;
  for (const double z : interfaces_) {
    const double distance = std::max(own.bottom - z, z - own.top);
    if (distance >
        std::max(coating_reach_in_thicknesses * own.thickness(), coating_reach_in_wavelengths * wavelength_))
      gap = std::min(gap, distance);
  }
  const bool is_shorted = conductors_.of(island) == conductors_.ground && is_stitched(point);
  if (is_shorted) gap *= shorted_gap_weight;
  for (int layer = 0; layer < count_of(layers_); ++layer) {
    const double distance = own.distance_to(layers_[layer]);
    if (layers_[layer].is_via() || distance == 0 || distance > gap) continue;
    const int facing = indices_[layer].polygon_at(point);
    if (facing < 0) continue;
    const bool is_ground = conductors_.of({layer, facing}) == conductors_.ground;
    gap = std::min(gap, is_shorted && is_ground ? shorted_gap_weight * distance : distance);
  }
  return vertical_gap_weight * gap;
}

/// `ground_weights` are for gaps within the ground conductor: in one layer, and between two.
double MetalGaps::gap_between(int layer, const PolygonEdge& edge, int other_layer, const PolygonEdge& other,
                              const std::array<double, 2>& ground_weights) const {
  const int conductor = conductors_.of({layer, edge.polygon});
  const bool is_one_conductor = conductor == conductors_.of({other_layer, other.polygon});
  if (is_one_conductor && (layers_[layer].is_via() || layers_[other_layer].is_via())) return infinity;
  if (region_.is_on_cut(other.from, other.to)) return infinity;
  const Vec2 nearest = other.nearest_to(edge.from);
  const double distance = (nearest - edge.from).norm();
  const bool is_one_layer = layer == other_layer;
  if (is_one_layer && edge.polygon == other.polygon && edge.contour == other.contour) {
    const double way = std::abs(other.position + (nearest - other.from).norm() - edge.position);
    if (distance == 0 || std::min(way, edge.perimeter - way) <= least_detour_of_gap * distance)
      return infinity;
  }
  const double height = layers_[layer].distance_to(layers_[other_layer]);
  if (is_one_conductor && !is_one_layer && height == 0) return infinity;
  const double weight =
      is_one_conductor && conductor == conductors_.ground ? ground_weights[is_one_layer ? 0 : 1] : 1;
  return weight * std::hypot(distance, height);
}

double MetalGaps::gap_at(int layer, const PolygonEdge& edge, double widest) const {
  // The search starts near the point and widens, since the widest gap may span very many edges.
  constexpr double first_reach = 1.0 / 256;
  constexpr double widening = 2;
  const std::array<double, 2> ground_weights = {is_at_ground_via(edge.from) ? shorted_gap_weight : 1,
                                                is_stitched(edge.from) ? shorted_gap_weight : 1};
  double gap = std::min(widest, vertical_gap({layer, edge.polygon}, edge.from));
  double reach = first_reach * widest;
  while (reach < gap) {
    reach = std::min(widening * reach, gap);
    for (int other_layer = 0; other_layer < count_of(layers_); ++other_layer) {
      if (layers_[layer].distance_to(layers_[other_layer]) > reach) continue;
      for (const PolygonEdge* other : indices_[other_layer].near(Box2(edge.from), reach))
        gap = std::min(gap, gap_between(layer, edge, other_layer, *other, ground_weights));
    }
  }
  return gap;
}

}  // namespace barywave
