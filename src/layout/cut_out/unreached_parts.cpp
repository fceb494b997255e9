#include "layout/cut_out/unreached_parts.hpp"

#include <algorithm>

#include "core/constants.hpp"
#include "core/ids.hpp"
#include "layout/cut_out/conductors.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/edge_index.hpp"

namespace barywave {
namespace {

/// A via's pad is at most this many times as wide as its hole.
constexpr double widest_pad_in_holes = 4;

/// A plane screens the magnetic field of a current at the distance h if it is several skin depths thick, or
/// if its resistance per square is well below omega mu0 h.
bool is_opaque(const MetalLayer& plane, const MetalLayer& source, double frequency) {
  constexpr double opaque_skin_depths = 3;
  constexpr double least_reactance_ratio = 10;
  const double sigma = plane.values.sigma.value_or(0);
  const double omega = 2 * pi * frequency;
  return plane.thickness() * std::sqrt(omega * mu0 * sigma / 2) > opaque_skin_depths ||
         omega * mu0 * plane.distance_to(source) * sigma * plane.thickness() > least_reactance_ratio;
}

/// `side` is 0 for what lies below the plane, and 1 for what lies above.
void remove_beyond(const PlacedLayer plane, int side, CutOut& cut, LayoutContext& context) {
  const auto is_beyond = [&](const PlacedLayer& layer) {
    return side == 0 ? layer.top < plane.top - same_height : layer.bottom > plane.bottom + same_height;
  };
  const bool is_embedded = plane.values.inside.has_value();
  if (std::erase_if(cut.layers, is_beyond) + std::erase_if(cut.insulators, is_beyond) > 0 || is_embedded) {
    context.notes.push_back(
        fmt::format("'{}' is a solid plane in this region, so the layers {} it are left out.", plane.name(),
                    side == 0 ? "below" : "above"));
  }
  const auto shorten = [&](PlacedLayer& layer) {
    if (layer.is(LayerType::metal)) return;
    if (side == 0) layer.bottom = std::max(layer.bottom, plane.top);
    if (side == 1) layer.top = std::min(layer.top, plane.bottom);
  };
  std::ranges::for_each(cut.layers, shorten);
  std::ranges::for_each(cut.insulators, shorten);
  const auto is_gone = [](const PlacedLayer& layer) {
    return !layer.is(LayerType::coating) && layer.thickness() < same_height;
  };
  std::erase_if(cut.layers, is_gone);
  std::erase_if(cut.insulators, is_gone);
  cut.is_shielded[side] = true;
}

class UnusedPadFinder {
 public:
  explicit UnusedPadFinder(const CutOut& cut) : cut_(cut), conductors_(find_conductors(cut)) {
    for (const MetalLayer& layer : cut.layers) indices_.emplace_back(layer.islands);
  }

  const Conductors& conductors() const { return conductors_; }

  bool is_unused(const IslandId& pad) const {
    if (!is_bare_pad(pad) || conductors_.of(pad) != conductors_.ground) return false;
    const Box2 box = box_of(pad);
    const double width = box.sizes().maxCoeff();
    const auto is_other_metal = [&](const PolygonEdge* edge) {
      return !is_bare_pad({pad.first, edge->polygon}) &&
             (edge->nearest_to(box.center()) - box.center()).norm() < 1.5 * width;
    };
    if (std::ranges::any_of(indices_[pad.first].near(box, width), is_other_metal)) return false;
    // Every neighbouring layer must be a plane that the via joins, so that little field reaches the pad.
    const std::vector<IslandId> joined = conductors_.touching(conductors_.touching(pad).front());
    bool has_plane = false;
    for (const int layer : {pad.first - 1, pad.first + 1}) {
      if (layer < 0 || cut_.layers[layer].is_via()) continue;
      const auto plane = std::ranges::find(joined, layer, &IslandId::first);
      if (plane == joined.end() || is_bare_pad(*plane) || box_of(*plane).sizes().minCoeff() < 2 * width)
        return false;
      has_plane = true;
    }
    return has_plane;
  }

 private:
  Box2 box_of(const IslandId& island) const {
    return bounds_of(cut_.layers[island.first].islands[island.second].outer);
  }

  /// Whether an island is nothing but the pad of one plated hole.
  bool is_bare_pad(const IslandId& island) const {
    const std::vector<IslandId> vias = conductors_.touching(island);
    return vias.size() == 1 && cut_.layers[vias[0].first].is_drilled &&
           box_of(island).sizes().maxCoeff() < widest_pad_in_holes * box_of(vias[0]).sizes().maxCoeff();
  }

  const CutOut& cut_;
  Conductors conductors_;
  std::vector<EdgeIndex> indices_;
};

/// The distance from an island to the nearest layer of ground that lies under or over all of it.
double height_over_ground(const IslandId& id, const CutOut& cut, const Conductors& conductors) {
  const MetalLayer& own = cut.layers[id.first];
  double height = infinity;
  for (int layer = 0; layer < count_of(cut.layers); ++layer) {
    const double distance = own.distance_to(cut.layers[layer]);
    if (distance == 0 || distance > height) continue;
    for (int island = 0; island < count_of(cut.layers[layer].islands); ++island) {
      if (conductors.of({layer, island}) != conductors.ground || cut.layers[layer].is_via()) continue;
      if (difference({own.islands[id.second]}, {cut.layers[layer].islands[island]}).empty())
        height = distance;
    }
  }
  return height;
}

/// Whether any other metal than the ground's planes and pads lies within `reach` of an island.
bool has_neighbours(const IslandId& id, double reach, const CutOut& cut, const Conductors& conductors) {
  const Polygons around = offset({cut.layers[id.first].islands[id.second]}, reach, Corners::round);
  const Box2 box = bounds_of(around);
  for (int layer = 0; layer < count_of(cut.layers); ++layer) {
    for (int island = 0; island < count_of(cut.layers[layer].islands); ++island) {
      const Polygon& other = cut.layers[layer].islands[island];
      const Box2 other_box = bounds_of(other.outer);
      if (IslandId(layer, island) == id || !box.intersects(other_box)) continue;
      const bool is_ground = conductors.of({layer, island}) == conductors.ground;
      if (is_ground && (layer != id.first || other_box.sizes().maxCoeff() < reach)) continue;
      if (!intersection(around, {other}).empty()) return true;
    }
  }
  return false;
}

}  // namespace

void remove_passing_lines(CutOut& cut, const std::vector<Vec2>& kept, LayoutContext& context) {
  // At this many times its height over the ground, a line's coupling has fallen below -50 dB.
  constexpr double least_distance_in_heights = 15;
  const Conductors conductors = find_conductors(cut);
  std::vector<IslandId> passing;
  for (int layer = 0; layer < count_of(cut.layers); ++layer) {
    for (int island = 0; island < count_of(cut.layers[layer].islands); ++island) {
      const Polygon& polygon = cut.layers[layer].islands[island];
      const auto is_on_cut = [&](const Vec2& corner) { return cut.region.is_on_cut(corner, corner); };
      if (!conductors.touching({layer, island}).empty() || std::ranges::none_of(polygon.outer, is_on_cut))
        continue;
      const double reach = least_distance_in_heights * height_over_ground({layer, island}, cut, conductors);
      const auto is_near = [&](const Vec2& point) {
        return (nearest_in(polygon, point) - point).norm() < reach;
      };
      if (reach == infinity || std::ranges::any_of(kept, is_near) ||
          has_neighbours({layer, island}, reach, cut, conductors))
        continue;
      passing.emplace_back(layer, island);
    }
  }
  if (passing.empty()) return;
  context.notes.push_back(fmt::format(
      "The region cuts {} other lines or pads, for example at {}. They lie far from all other metal, and are "
      "left out.",
      passing.size(), context.text(cut.layers[passing[0].first].islands[passing[0].second].outer[0])));
  std::ranges::reverse(passing);
  for (const auto& [layer, island] : passing)
    cut.layers[layer].islands.erase(cut.layers[layer].islands.begin() + island);
}

bool is_solid_plane(const MetalLayer& layer, const CutOut& cut) {
  constexpr double rounding = 1e-9;
  return layer.is(LayerType::metal) && area_of(layer.islands) > (1 - rounding) * cut.region.box.volume();
}

void remove_shielded_layers(CutOut& cut, int highest, int lowest, double frequency, LayoutContext& context) {
  if (std::ranges::count(cut.region.is_cut, false) > 0) return;
  std::array<std::optional<PlacedLayer>, 2> planes;
  for (int k = 0; k < count_of(cut.layers); ++k) {
    if (!is_solid_plane(cut.layers[k], cut)) continue;
    if (k > lowest && !planes[0] && is_opaque(cut.layers[k], cut.layers[lowest], frequency))
      planes[0] = cut.layers[k];
    if (k < highest && is_opaque(cut.layers[k], cut.layers[highest], frequency)) planes[1] = cut.layers[k];
  }
  for (int side = 0; side < 2; ++side) {
    if (const auto& plane = planes[side]) remove_beyond(*plane, side, cut, context);
  }
}

void remove_unused_ground_pads(CutOut& cut, const std::vector<Vec2>& kept, LayoutContext& context) {
  const CutOut before = cut;
  const UnusedPadFinder finder(before);
  std::set<IslandId> unused;
  for (int layer = 0; layer < count_of(before.layers); ++layer) {
    const Polygons& islands = before.layers[layer].islands;
    if (before.layers[layer].is_via()) continue;
    cut.layers[layer].islands.clear();
    for (int island = 0; island < count_of(islands); ++island) {
      const auto is_on_it = [&](const Vec2& point) { return covers(islands[island], point); };
      if (finder.is_unused({layer, island}) && std::ranges::none_of(kept, is_on_it)) {
        unused.emplace(layer, island);
      } else {
        cut.layers[layer].islands.push_back(islands[island]);
      }
    }
  }
  if (unused.empty()) return;
  context.notes.push_back(fmt::format(
      "{} pads of ground vias join nothing and lie over a ground plane. They are left out.", unused.size()));

  std::erase_if(cut.layers, [](const MetalLayer& layer) { return layer.is_drilled; });
  std::map<std::pair<double, double>, MetalLayer> by_heights;
  for (int layer = 0; layer < count_of(before.layers); ++layer) {
    const MetalLayer& vias = before.layers[layer];
    for (int via = 0; vias.is_drilled && via < count_of(vias.islands); ++via) {
      double bottom = vias.bottom;
      double top = vias.top;
      for (const IslandId& pad : finder.conductors().touching({layer, via})) {
        if (!unused.contains(pad)) continue;
        const MetalLayer& pad_layer = before.layers[pad.first];
        if (pad_layer.bottom > vias.top - same_height) top = before.layers[pad.first + 1].bottom;
        if (pad_layer.top < vias.bottom + same_height) bottom = before.layers[pad.first - 1].top;
      }
      if (top - bottom < same_height) continue;
      const MetalLayer empty{{vias.values, vias.where, bottom, top}, {}, true};
      by_heights.try_emplace({bottom, top}, empty).first->second.islands.push_back(vias.islands[via]);
    }
  }
  for (auto& entry : by_heights) cut.layers.push_back(std::move(entry.second));
}

}  // namespace barywave
