#include "layout/layout_bodies.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "layout/polygons/booleans.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

ThinSolid thin_solid_over(const Polygons& area, const std::string& name, bool is_metal, double one_face,
                          double other_face) {
  ThinSolid solid{name, is_metal, std::min(one_face, other_face), std::max(one_face, other_face), {}};
  for (const Contour& contour : contours_of(area)) {
    for (std::size_t k = 0; k < contour.size(); ++k) {
      for (const Vec2& end : {contour[k], contour[(k + 1) % contour.size()]})
        solid.outline.emplace_back(end.x(), end.y(), 0);
    }
  }
  return solid;
}

Material material_of(const StackLayer& layer) {
  Material material;
  material.regions = {layer.name};
  material.eps_r.fill(layer.eps_r.value_or(1));
  material.sigma.fill(layer.sigma.value_or(0));
  material.loss_tangent = layer.loss_tangent.value_or(0);
  material.at = layer.at;
  return material;
}

class BodyMaker {
 public:
  BodyMaker(const SimplifiedCutOut& simplified, const ThinLayerRules& rules)
      : simplified_(simplified), cut_(simplified.cut), rules_(rules) {
    std::ranges::copy_if(cut_.insulators, std::back_inserter(dielectrics_),
                         [](const PlacedLayer& layer) { return layer.is(LayerType::dielectric); });
    surfaces_ = {dielectrics_.back().bottom, dielectrics_.front().top};
  }

  LayoutBodies make(const std::vector<LayoutLayer>& mask_openings) && {
    for (int layer = 0; layer < count_of(cut_.layers); ++layer)
      result_.metal.push_back(cut_.layers[layer].is_via() ? place_vias(cut_.layers[layer])
                                                          : place_metal(layer));
    for (const PlacedLayer& layer : cut_.insulators) {
      if (layer.is(LayerType::coating)) add_coating(layer, mask_openings);
    }
    for (const PlacedLayer& layer : dielectrics_) add_dielectric(layer);
    for (int layer = 0; layer < count_of(cut_.layers); ++layer) add_metal(layer);
    return std::move(result_);
  }

 private:
  PlacedLayer* dielectric_at(double z) {
    const auto found = std::ranges::find_if(
        dielectrics_, [&](const PlacedLayer& layer) { return z > layer.bottom && z < layer.top; });
    return found == dielectrics_.end() ? nullptr : &*found;
  }

  /// Whether the nearest other metal lies above a layer, so that its upper face has the stronger fields.
  bool faces_up(const MetalLayer& layer) const {
    double above = infinity;
    double below = infinity;
    for (const MetalLayer& other : cut_.layers) {
      if (other.is_via() || other.islands.empty() || &other == &layer) continue;
      double& nearest = other.top > layer.top ? above : below;
      nearest = std::min(nearest, layer.distance_to(other));
    }
    return above < below;
  }

  /// Between two dielectrics, the one behind the level of the metal fills the space beside it.
  MeshedMetal place_metal(int index) {
    const MetalLayer& layer = cut_.layers[index];
    PlacedLayer* above = dielectric_at(layer.top + same_height);
    PlacedLayer* below = dielectric_at(layer.bottom - same_height);
    const bool is_inner = above != nullptr && below != nullptr;
    const bool is_at_top = is_inner ? faces_up(layer) : above != nullptr;
    if (is_inner && !layer.values.inside) {
      if (is_at_top) below->top = layer.top;
      if (!is_at_top) above->bottom = layer.bottom;
    }
    const double level = is_at_top ? layer.top : layer.bottom;
    const double edge_size = rules_.cell_scale * simplified_.edge_sizes[index];
    const bool wants_cells = rules_.meshes_metal && edge_size < infinity;
    if (wants_cells || layer.thickness() > thickest_foil_in_cells * edge_size)
      return {layer.bottom, layer.top, level};
    return {level, level, level};
  }

  /// A via reaches the sheets of the layers that it touches.
  MeshedMetal place_vias(const MetalLayer& vias) const {
    MeshedMetal meshed{vias.bottom, vias.top, vias.bottom};
    for (int layer = 0; layer < count_of(result_.metal); ++layer) {
      const MeshedMetal& metal = result_.metal[layer];
      if (cut_.layers[layer].is_via() || vias.distance_to(cut_.layers[layer]) > 0) continue;
      if (metal.top > metal.bottom) continue;
      meshed.bottom = std::min(meshed.bottom, metal.level);
      meshed.top = std::max(meshed.top, metal.level);
    }
    return meshed;
  }

  /// A coating follows the metal, on its top and on its sides.
  void add_coating(const PlacedLayer& coating, const std::vector<LayoutLayer>& mask_openings) {
    const auto openings = std::ranges::find(mask_openings, coating.name(), &LayoutLayer::name);
    const Polygons area =
        openings == mask_openings.end() ? cut_.board : difference(cut_.board, openings->polygons);
    if (area.empty()) return;
    if (!rules_.can_mix) {
      bad_input(
          "{}: the coating '{}' needs the engine dsi or yee, and solver.edge_correction. To leave it out, "
          "give it a thickness of 0.",
          coating.where, coating.name());
    }
    const bool is_on_top = coating.top > surfaces_[0] + same_height;
    const double base = surfaces_[is_on_top ? 1 : 0];
    const double thickness = coating.values.thickness.value_or(0);
    const double depth = is_on_top ? thickness : -thickness;
    result_.thin_solids.push_back(thin_solid_over(area, coating.name(), false, base, base + depth));
    for (const MetalLayer& layer : cut_.layers) {
      const double face = is_on_top ? layer.top : layer.bottom;
      if (layer.is_via() || (face - base) * depth < same_height * thickness) continue;
      const Polygons over_metal = intersection(offset(layer.islands, thickness, Corners::pointed), area);
      if (!over_metal.empty())
        result_.thin_solids.push_back(thin_solid_over(over_metal, coating.name(), false, base, face + depth));
    }
    result_.materials.push_back(material_of(coating.values));
  }

  /// The passivation of a chip is much thinner than any cell, and acts as a coating.
  bool is_thin_cover(const PlacedLayer& layer) const {
    constexpr double thickest_cover_in_cells = 0.5;
    if (!rules_.can_mix || rules_.meshes_metal || layer.values.sigma.value_or(0) > 0) return false;
    if (dielectrics_.size() < 2 || &layer != &dielectrics_.front()) return false;
    const auto reaches_it = [&](const MetalLayer& metal) { return metal.top > layer.bottom - same_height; };
    const double smallest_cell = rules_.cell_scale * std::ranges::min(simplified_.edge_sizes);
    return std::ranges::none_of(cut_.layers, reaches_it) &&
           layer.thickness() < thickest_cover_in_cells * smallest_cell &&
           std::ranges::none_of(cut_.insulators,
                                [](const PlacedLayer& other) { return other.is(LayerType::coating); });
  }

  void add_dielectric(const PlacedLayer& layer) {
    result_.materials.push_back(material_of(layer.values));
    if (is_thin_cover(layer)) {
      result_.thin_solids.push_back(
          thin_solid_over(cut_.board, layer.name(), false, layer.bottom, layer.top));
      return;
    }
    for (const OutlinedArea& area : simplified_.board)
      result_.bodies.push_back({layer.name(), area, layer.bottom, layer.top});
  }

  void add_metal(int index) {
    const MetalLayer& layer = cut_.layers[index];
    const MeshedMetal& meshed = result_.metal[index];
    if (layer.islands.empty()) return;
    for (int island = 0; island < count_of(layer.islands); ++island)
      result_.bodies.push_back({layer.name(), simplified_.islands[index][island], meshed.bottom, meshed.top,
                                IslandId(index, island)});
    const auto is_listed = [&](const Boundary& other) { return other.surfaces.front() == layer.name(); };
    if (std::ranges::any_of(result_.boundaries, is_listed)) return;
    Boundary& boundary = result_.boundaries.emplace_back(
        Boundary{{layer.name()}, BoundaryType::sheet, {}, layer.values.sigma, layer.values.thickness});
    boundary.roughness = layer.values.roughness;
    boundary.huray_roughness = layer.values.huray_roughness;
    // A filled via conducts throughout. It keeps its resistance where it was lengthened to reach a sheet.
    if (layer.is_via() && !layer.is_drilled) {
      boundary.sigma = layer.values.sigma.value_or(0) * (meshed.top - meshed.bottom) / layer.thickness();
      for (const Polygon& via : layer.islands)
        boundary.thickness =
            std::max(boundary.thickness.value_or(0), bounds_of(via.outer).sizes().minCoeff() / 2);
    }
    const bool is_wall = (cut_.is_shielded[0] && meshed.level < surfaces_[0] + same_height) ||
                         (cut_.is_shielded[1] && meshed.level > surfaces_[1] - same_height);
    if (meshed.top > meshed.bottom || is_wall || !rules_.can_mix) return;
    boundary.side = meshed.level == layer.top ? SheetSide::down : SheetSide::up;
    result_.thin_solids.push_back(
        thin_solid_over(layer.islands, layer.name(), true, layer.bottom, layer.top));
  }

  const SimplifiedCutOut& simplified_;
  const CutOut& cut_;
  ThinLayerRules rules_;
  std::vector<PlacedLayer> dielectrics_;
  std::array<double, 2> surfaces_{};  ///< the bottom and the top of the dielectrics
  LayoutBodies result_;
};

}  // namespace

LayoutBodies make_layout_bodies(const SimplifiedCutOut& simplified,
                                const std::vector<LayoutLayer>& mask_openings, const ThinLayerRules& rules) {
  return BodyMaker(simplified, rules).make(mask_openings);
}

}  // namespace barywave
