// The format is described in "Board File Format", at dev-docs.kicad.org.
#include "layout/kicad/kicad_reader.hpp"

#include <algorithm>
#include <array>

#include "layout/kicad/board_stack_up.hpp"
#include "layout/kicad/graphics.hpp"
#include "layout/kicad/lettering.hpp"
#include "layout/kicad/outline.hpp"
#include "layout/kicad/pads.hpp"
#include "layout/kicad/zones.hpp"
#include "layout/polygons/booleans.hpp"

namespace barywave::kicad {
namespace {

/// Items that name a layer but are not manufactured. The tracks of a tuning pattern, which is `generated`,
/// are also stored as ordinary tracks.
bool is_editing_aid(const Node& item) {
  constexpr std::array<std::string_view, 4> names{"image", "generated", "group", "point"};
  return std::ranges::find(names, item.name) != names.end();
}

Footprint footprint_of(const Node& item, const Board& board) {
  if (const Node* transform = item.find("transform"))
    refuse(*transform, "a footprint with a \"transform\" is not supported. Save the board with KiCad 10.");
  Footprint footprint;
  if (const Node* at = item.find("at"))
    footprint.placement = Eigen::Translation2d(at->point()) * Eigen::Rotation2Dd(at->angle(2));
  footprint.mask_margin = board.mask_margin_of(item);
  for (const Node& field : item.children) {
    if (field.name != "fp_text" && field.name != "property") continue;
    const std::string key = field.text();
    if (key == "reference" || key == "Reference") footprint.reference = field.text(1);
    if (key == "value" || key == "Value") footprint.value = field.text(1);
  }
  return footprint;
}

/// KiCad opens the strips of mask between openings where they are narrower than the board's minimum.
Polygons without_thin_webs(Polygons openings, double least_width) {
  // A web of exactly the least width stays.
  constexpr double rounding = 1e-8;
  const double reach = least_width / 2 - rounding;
  if (reach <= 0) return openings;
  const Polygons merged = offset(offset(openings, reach, Corners::round), -reach - rounding, Corners::round);
  std::ranges::copy(merged, std::back_inserter(openings));
  return united(std::move(openings));
}

class BoardReader {
 public:
  explicit BoardReader(const Node& root) : root_(root), board_(root), pads_(root, board_), zones_(board_) {}

  Layout read() {
    Layout& layout = board_.layout();
    layout.y_down = true;
    layout.stack_up = read_stack_up(root_, board_);
    for (const Node& item : root_.children) {
      if (item.name == "footprint" || item.name == "module") {
        const Footprint footprint = footprint_of(item, board_);
        for (const Node& part : item.children) read_item(part, footprint);
      } else {
        read_item(item, {});
      }
    }
    pads_.finish();
    zones_.finish();
    for (const std::string& layer : board_.copper_layers())
      layout.layers.push_back({layer, board_.take_united(layer)});
    const Node* setup = root_.find("setup");
    const double least_web = setup == nullptr ? 0 : setup->length_or("solder_mask_min_width", 0);
    for (const StackLayer& layer : layout.stack_up) {
      if (layer.type == LayerType::coating)
        layout.mask_openings.push_back(
            {layer.name, without_thin_webs(board_.take_united(layer.name), least_web)});
    }
    layout.outline = board_outline(edge_lines_, board_);
    return std::move(layout);
  }

 private:
  void read_item(const Node& item, const Footprint& footprint) {
    if (is_editing_aid(item)) return;
    warn_of_absent_layer(item);
    if (item.name == "pad") {
      pads_.read_pad(item, footprint);
    } else if (item.name == "via") {
      pads_.read_via(item);
    } else if (item.name == "zone") {
      zones_.read(item);
    } else if (item.name == "gr_text" || item.name == "fp_text" || item.name == "property") {
      read_lettering(item, footprint, board_);
    } else if (is_graphic(item)) {
      read_shape(item, footprint);
    } else {
      board_.report_unsupported(item, "the item " + excerpt(item.name),
                                "Move it to another layer, or redraw it with lines, polygons or plain text.");
    }
  }

  void warn_of_absent_layer(const Node& item) {
    const Node* entry = item.find("layer");
    if (entry == nullptr || !board_.layers_of(item).empty()) return;
    const bool is_track = item.name == "segment" || item.name == "arc";
    if (is_track || entry->text().ends_with(".Cu"))
      board_.warn(fmt::format("Items on {} are left out, because the board has no such copper layer.",
                              excerpt(entry->text())));
  }

  void read_shape(const Node& item, const Footprint& footprint) {
    if (item.find("layer") == nullptr && item.find("layers") == nullptr)
      refuse(item, "{} lacks \"layer\".", excerpt(item.name));
    const std::vector<std::string> layers = board_.layers_of(item);
    if (layers.empty()) return;
    const Graphic graphic = read_graphic(item);
    if (layers.front() == edge_cuts) {
      EdgeLine& line = edge_lines_.emplace_back(points_along(graphic.path));
      board_.count_corners(item, line.size());
      for (Vec2& point : line) point = footprint.placement * point;
      return;
    }
    if (is_patterned(item)) {
      board_.report_unsupported(item, "a dashed or hatched shape",
                                "Give it a solid line and a solid fill or none.");
      return;
    }
    const Polygons area = placed(covered_area(graphic), footprint.placement);
    if (area.empty()) return;
    const std::string net = board_.net_of(item);
    // A shape on copper may also open the mask above it, and then has a margin as a pad does.
    const bool is_on_copper =
        std::ranges::any_of(layers, [&](const auto& layer) { return board_.is_copper(layer); });
    const double margin =
        is_on_copper ? board_.mask_margin_of(item).value_or(board_.default_mask_margin()) : 0;
    for (const std::string& layer : layers) {
      board_.draw(item, layer, net, board_.is_copper(layer) ? area : expanded(area, margin));
      board_.mark_net(layer, net, area.front());
    }
  }

  const Node& root_;
  Board board_;
  PadReader pads_;
  ZoneReader zones_;
  std::vector<EdgeLine> edge_lines_;
};

}  // namespace
}  // namespace barywave::kicad

namespace barywave {

Layout parse_kicad_board(std::string_view text, const std::string& origin) {
  try {
    const kicad::Node root = kicad::parse_s_expression(text);
    if (root.name != "kicad_pcb")
      kicad::refuse(root, "this is not a KiCad board: it starts with {}, not \"kicad_pcb\".",
                    kicad::excerpt(root.name));
    return kicad::BoardReader(root).read();
  } catch (const kicad::LineError& error) {
    bad_input("{}:{}: {}", origin, error.line, error.what());
  } catch (const InputError& error) {
    bad_input("{}: {}", origin, error.what());
  }
}

}  // namespace barywave
