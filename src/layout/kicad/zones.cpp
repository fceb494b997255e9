#include "layout/kicad/zones.hpp"

#include <algorithm>

#include "layout/kicad/graphics.hpp"
#include "layout/polygons/booleans.hpp"

namespace barywave::kicad {
namespace {

/// Before this version, a fill is stored shrunk by half the zone's minimum width, and is drawn with a pen of
/// that width, unless the zone says `(filled_areas_thickness no)`.
constexpr int version_without_stroked_fills = 20250210;
/// Zones below this area are mostly teardrops, which often come out empty.
constexpr double small_zone_area = 2 * millimetre * millimetre;

constexpr const char* how_to_fill =
    "In KiCad's PCB editor, choose Edit > Fill All Zones (the key B) and save the board. Delete the zone if "
    "it "
    "stays empty.";

Polygons area_within(const Node& polygon) { return filled(points_along(closed_path(polygon.child("pts")))); }

std::string zone_title(const std::string& net, const std::string& layer) {
  if (net.empty()) return fmt::format("zone on {}", layer);
  return fmt::format("zone of the net {} on {}", excerpt(net), layer);
}

}  // namespace

void ZoneReader::read(const Node& zone) {
  // A keep-out or another rule area has no copper of its own.
  if (zone.find("keepout") != nullptr) return;
  const std::vector<std::string> layers = board_.layers_of(zone);
  if (layers.empty()) return;
  if (zone.find("filled_polygon") == nullptr) {
    const auto copper =
        std::ranges::find_if(layers, [&](const auto& layer) { return board_.is_copper(layer); });
    read_empty(zone, copper == layers.end() ? layers.front() : *copper);
    return;
  }
  const bool stroked_by_default = board_.version() < version_without_stroked_fills;
  const bool is_stroked = zone.text_or("filled_areas_thickness", stroked_by_default ? "yes" : "no") == "yes";
  const double pen = is_stroked ? zone.length_or("min_thickness", 0) : 0;
  const std::string net = board_.net_of(zone);
  for (const Node& fill : zone.children) {
    if (fill.name != "filled_polygon") continue;
    const Polygons pieces = expanded(area_within(fill), pen / 2);
    for (const std::string& layer : fill.find("layer") == nullptr ? layers : board_.layers_of(fill)) {
      if (layer == edge_cuts) continue;
      board_.draw(fill, layer, net, pieces);
      for (const Polygon& piece : pieces) board_.mark_net(layer, net, piece);
      if (board_.is_copper(layer)) has_copper_ = true;
    }
  }
}

void ZoneReader::read_empty(const Node& zone, const std::string& layer) {
  const Node* fill = zone.find("fill");
  const bool was_filled = fill != nullptr && fill->has_word("yes");
  if (!board_.is_copper(layer)) {
    if (!was_filled)
      board_.warn(fmt::format("The zone on {} (line {}) is not filled and is left out. {}", layer, zone.line,
                              how_to_fill));
    return;
  }
  if (!was_filled || zone.find("fill_segments") != nullptr)
    refuse(zone, "the {} is not filled. {}", zone_title(board_.net_of(zone), layer), how_to_fill);
  empty_zones_.emplace_back(&zone, layer);
}

void ZoneReader::finish() {
  for (const auto& [zone, layer] : empty_zones_) {
    const std::string net = board_.net_of(*zone);
    const Polygons outline = area_within(zone->child("polygon"));
    if (area_of(outline) < small_zone_area ||
        area_of(difference(outline, board_.shapes_of(layer, net))) < small_zone_area) {
      board_.note(
          "Some zones or teardrops were left empty by KiCad's fill, and add no copper. They are small, or "
          "lie on other copper of their nets.");
      continue;
    }
    // Scripts that write boards often mark their zones as filled without filling any.
    if (!has_copper_) refuse(*zone, "the {} is not filled. {}", zone_title(net, layer), how_to_fill);
    board_.warn(fmt::format("The {} (line {}) is marked as filled, but holds no copper. {}",
                            zone_title(net, layer), zone->line, how_to_fill));
  }
}

}  // namespace barywave::kicad
