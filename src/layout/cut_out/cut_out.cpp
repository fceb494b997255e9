#include "layout/cut_out/cut_out.hpp"

#include <algorithm>
#include <set>

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "layout/cut_out/slivers.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/edge_index.hpp"
#include "layout/polygons/figures.hpp"
#include "layout/via_arrays.hpp"

namespace barywave {
namespace {

/// No process etches metal or a gap that is narrower than this fraction of the metal's thickness.
constexpr double sliver_width_in_thicknesses = 0.25;
/// IPC-6012 asks for 20 to 25 um of copper in a hole.
constexpr double usual_plating_thickness = 25e-6;

void require_known_nets(const Layout& layout, const std::vector<std::string>& nets,
                        const std::string& where) {
  std::set<std::string> known;
  for (const NetPoint& point : layout.net_points) known.insert(point.net);
  for (const std::string& net : nets) {
    if (known.empty()) bad_input("{}: the layout's files name no nets. Remove this key.", where);
    if (!known.contains(net))
      bad_input("{}: there is no net '{}'. {}", where, net, suggestion(net, {known.begin(), known.end()}));
  }
}

/// Copper without a net is often an RF structure that was drawn by hand, so leaving it out gives a warning.
Polygons islands_of_nets(const LayoutLayer& layer, const Layout& layout, const std::vector<std::string>& nets,
                         const Box2& region, LayoutContext& context) {
  if (nets.empty()) return layer.polygons;
  const EdgeIndex index(layer.polygons);
  std::set<int> wanted, with_net;
  for (const NetPoint& point : layout.net_points) {
    if (point.layer != layer.name) continue;
    const int island = index.polygon_at(point.position);
    with_net.insert(island);
    if (std::ranges::count(nets, point.net) > 0) wanted.insert(island);
  }
  Polygons kept, without_net;
  for (int island = 0; island < count_of(layer.polygons); ++island) {
    if (wanted.contains(island)) kept.push_back(layer.polygons[island]);
    if (!with_net.contains(island)) without_net.push_back(layer.polygons[island]);
  }
  without_net = intersection(without_net, {rectangle(region)});
  if (!without_net.empty()) {
    context.warnings.push_back(fmt::format(
        "{}: copper that belongs to no net is left out of '{}', for example at {}. Remove this key to keep "
        "it.",
        context.locate("layout.nets"), layer.name, context.text(without_net.front().outer.front())));
  }
  return kept;
}

Polygon outline_of(const Hole& hole) { return capsule(hole.from, hole.to, hole.diameter); }

Polygons unplated_holes(const std::vector<Hole>& holes) {
  Polygons outlines;
  for (const Hole& hole : holes) {
    if (!hole.plated) outlines.push_back(outline_of(hole));
  }
  return united(std::move(outlines));
}

/// Clips to the region. Corners within `tolerance` of one of its sides move onto that side.
Polygons clipped_to(const Polygons& polygons, const Region& region, double tolerance) {
  Polygons clipped = intersection(polygons, {rectangle(region.box)});
  const auto snap = [&](Contour& contour) {
    for (Vec2& point : contour) {
      for (int side = 0; side < 4; ++side) {
        if (region.distance_to_side(point, side) < tolerance) point[side / 2] = region.coordinate_of(side);
      }
    }
  };
  for (Polygon& polygon : clipped) {
    snap(polygon.outer);
    std::ranges::for_each(polygon.holes, snap);
  }
  return united(std::move(clipped));
}

/// KiCad leaves half a micrometre between a zone and other copper even where the clearance is zero. No film
/// or etch can make such a gap, so the two are one conductor on the board.
Polygons with_seams_closed(const Polygons& islands, const PlacedLayer& layer, LayoutContext& context) {
  constexpr double widest_seam_in_thicknesses = 1.0 / 40;
  const double half = widest_seam_in_thicknesses * layer.thickness() / 2;
  const Polygons grown = offset(islands, half, Corners::pointed);
  if (grown.size() == islands.size()) return islands;
  Polygons closed = offset(grown, -half, Corners::pointed);
  const Polygons seams = difference(closed, islands);
  if (closed.size() >= islands.size() || seams.empty()) return islands;
  const Polygon seam = std::ranges::max(seams, {}, [](const Polygon& own) { return area_of(own); });
  context.notes.push_back(
      fmt::format("Shapes of '{}' are less than {} apart at {}. No process can make such a gap, so they are "
                  "taken to touch.",
                  layer.name(), format_with_si_prefix(2 * half, "m", 3), context.text(seam.outer.front())));
  return closed;
}

/// A plane that stops just short of a whole cut side is extended to it, and so runs on into the absorber.
Polygons with_planes_extended(Polygons islands, const Region& region) {
  constexpr double widest_margin_in_regions = 0.01;
  for (int side = 0; side < 4; ++side) {
    if (!region.is_cut[side]) continue;
    const int axis = side / 2;
    const double inward = (side % 2 == 0 ? 1 : -1) * widest_margin_in_regions * region.box.sizes()[axis];
    Box2 margin = region.box;
    (side % 2 == 0 ? margin.max() : margin.min())[axis] = region.coordinate_of(side) + inward;
    const Box2 beside = margin.translated(inward * Vec2::Unit(axis));
    const Polygons bare = difference({rectangle(margin)}, islands);
    if (bare.size() != 1 || !bare[0].holes.empty() || intersection({rectangle(margin)}, islands).size() != 1)
      continue;
    constexpr double rounding = 1e-4;
    if (area_of(intersection({rectangle(beside)}, islands)) < (1 - rounding) * beside.volume()) continue;
    islands.push_back(rectangle(margin));
    islands = united(std::move(islands));
  }
  return islands;
}

/// The metal of the layers that touch the top or the bottom of a via layer.
Polygons metal_at_height(const std::vector<MetalLayer>& layers, double z) {
  Polygons metal;
  for (const MetalLayer& layer : layers) {
    if (layer.is_via() || z < layer.bottom - same_height || z > layer.top + same_height) continue;
    metal.insert(metal.end(), layer.islands.begin(), layer.islands.end());
  }
  return united(std::move(metal));
}

/// Design rules keep a via a little inside the metal that it joins. That narrow ledge would set the time
/// step, so the via is widened to the edge.
Polygon widened_within(const Polygon& via, const Polygons& overlap) {
  constexpr double widest_ledge_in_widths = 0.1;
  const double ledge = widest_ledge_in_widths * bounds_of(via.outer).sizes().minCoeff();
  const Polygons grown = offset({via}, ledge, Corners::pointed);
  Polygons widened = intersection(grown, overlap);
  if (area_of(widened) > (1 - widest_ledge_in_widths / 100) * area_of(grown)) return via;
  widened.push_back(via);
  widened = united(std::move(widened));
  return widened.size() == 1 ? widened[0] : via;
}

void merge_vias(MetalLayer& vias, const std::vector<MetalLayer>& layers, LayoutContext& context) {
  const Polygons above = metal_at_height(layers, vias.top);
  const Polygons below = metal_at_height(layers, vias.bottom);
  if (!vias.islands.empty() && (above.empty() || below.empty())) {
    context.warnings.push_back(
        fmt::format("{}: no metal layer touches the {} of the via layer '{}'. Check z and the thicknesses.",
                    vias.where, above.empty() ? "top" : "bottom", vias.name()));
  }
  const Polygons overlap = intersection(above, below);
  const MergedVias merged = merge_via_arrays(vias.islands, overlap);
  Polygons blocks;
  for (const Polygon& block : merged.blocks) blocks.push_back(widened_within(block, overlap));
  blocks = united(std::move(blocks));
  const double fill = area_of(vias.islands) / area_of(blocks);
  if (blocks.size() < vias.islands.size()) {
    context.notes.push_back(
        fmt::format("The {} vias of '{}' are merged into {} blocks. They fill {:.3g} % of those, and the "
                    "conductivity is reduced to match.",
                    vias.islands.size(), vias.name(), blocks.size(), 100 * fill));
  }
  if (blocks.empty()) return;
  vias.islands = std::move(blocks);
  vias.values.sigma = vias.values.sigma.value_or(0) * fill;
}

/// A hole whose pads all belong to other nets is left out with them.
bool lands_on_metal(const Hole& hole, const std::vector<EdgeIndex>& metal) {
  const Vec2 rim = hole.from + Vec2(hole.diameter / 2, 0);
  return std::ranges::any_of(metal, [&](const EdgeIndex& index) {
    return index.polygon_at(hole.from) >= 0 || index.polygon_at(rim) >= 0;
  });
}

void add_plated_holes(const std::vector<Hole>& holes, CutOut& cut, const LayoutContext& context) {
  std::vector<EdgeIndex> metal;
  for (const MetalLayer& layer : cut.layers) {
    if (!layer.is_via()) metal.emplace_back(layer.islands);
  }
  const std::string where = context.locate("layout.drills");
  const auto end_layer = [&](const std::string& name, int otherwise) {
    if (name.empty()) return otherwise;
    if (cut.index_of(name) < 0)
      bad_input("{}: holes end on '{}', which is no metal layer of the stack-up.", where, name);
    return cut.index_of(name);
  };
  std::map<std::pair<int, int>, Polygons> by_span;
  for (const Hole& hole : holes) {
    if (!hole.plated || !lands_on_metal(hole, metal)) continue;
    by_span[std::minmax({end_layer(hole.top_layer, 0), end_layer(hole.bottom_layer, count_of(metal) - 1)})]
        .push_back(outline_of(hole));
  }
  for (auto& [span, outlines] : by_span) {
    if (span.first == span.second) continue;
    const StackLayer values{.name = "vias",
                            .type = LayerType::via,
                            .thickness = usual_plating_thickness,
                            .sigma = copper_conductivity};
    const double sliver = sliver_width_in_thicknesses * usual_plating_thickness;
    cut.layers.push_back({{values, where, cut.layers[span.second].top, cut.layers[span.first].bottom},
                          clipped_to(united(std::move(outlines)), cut.region, sliver),
                          true});
  }
}

}  // namespace

int Region::nearest_side(const Vec2& point) const {
  return std::ranges::min(std::array{0, 1, 2, 3}, {},
                          [&](int side) { return distance_to_side(point, side); });
}

bool Region::is_on_cut(const Vec2& from, const Vec2& to) const {
  return std::ranges::any_of(std::array{0, 1, 2, 3}, [&](int side) {
    return is_cut[side] &&
           std::max(distance_to_side(from, side), distance_to_side(to, side)) < coordinate_grid;
  });
}

int CutOut::index_of(const std::string& name) const {
  for (int k = 0; k < count_of(layers); ++k) {
    if (!layers[k].is_via() && layers[k].name() == name) return k;
  }
  return -1;
}

CutOut cut_out_layout(const CaseLayout& read, const Region& region, const std::vector<std::string>& nets,
                      LayoutContext& context) {
  const Layout& layout = read.layout;
  require_known_nets(layout, nets, context.locate("layout.nets"));
  const Polygons whole_board = layout.outline.empty() ? Polygons{rectangle(region.box)} : layout.outline;
  CutOut cut{region,
             clipped_to(difference(whole_board, unplated_holes(layout.holes)), region, coordinate_grid),
             {},
             {}};
  if (cut.board.empty()) bad_input("{}: this region misses the board.", context.locate("layout.region"));

  for (const PlacedLayer& layer : read.stack) {
    if (layer.is(LayerType::dielectric) || layer.is(LayerType::coating)) {
      cut.insulators.push_back(layer);
      continue;
    }
    const LayoutLayer& drawn = *std::ranges::find(layout.layers, layer.name(), &LayoutLayer::name);
    Polygons islands = intersection(islands_of_nets(drawn, layout, nets, region.box, context), cut.board);
    if (layer.is(LayerType::metal)) {
      const double sliver = sliver_width_in_thicknesses * layer.thickness();
      islands = with_seams_closed(clipped_to(islands, region, sliver), layer, context);
      islands = with_planes_extended(without_slivers(islands, sliver), region);
    }
    cut.layers.push_back({layer, std::move(islands)});
  }
  std::ranges::stable_sort(cut.layers, {},
                           [](const MetalLayer& layer) { return std::pair(layer.is_via(), -layer.top); });
  for (MetalLayer& layer : cut.layers) {
    if (layer.is_via()) merge_vias(layer, cut.layers, context);
  }
  add_plated_holes(layout.holes, cut, context);
  return cut;
}

}  // namespace barywave
