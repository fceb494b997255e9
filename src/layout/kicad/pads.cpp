#include "layout/kicad/pads.hpp"

#include <algorithm>

#include "layout/kicad/pad_shapes.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::kicad {
namespace {

/// Whether the mask covers vias on the side "front" or "back". `owner` is a via or the board's setup. KiCad 9
/// lists the covered sides, and KiCad 10 gives "yes", "no" or "none" for each side.
bool is_tented(const Node& owner, std::string_view side, bool inherited) {
  const Node* tenting = owner.find("tenting");
  if (tenting == nullptr) return inherited;
  if (tenting->children.empty()) return tenting->has_word(side);
  const std::string choice = tenting->text_or(side, "none");
  return choice == "none" ? inherited : choice == "yes";
}

void refuse_machining(const Node& item) {
  for (const char* key : {"backdrill", "tertiary_drill", "front_post_machining", "back_post_machining"}) {
    if (const Node* machining = item.find(key))
      refuse(*machining, "\"{}\" is not supported. Replace this {} by a blind via or a plain hole.", key,
             item.name);
  }
}

/// The diameter of a pad's hole along x and y, or zero if it has no hole.
Vec2 hole_size(const Node& pad) {
  const std::string type = pad.text(1);
  if (type == "smd" || type == "connect") return {0, 0};
  if (type != "thru_hole" && type != "np_thru_hole")
    refuse(pad, "the pad type {} is not supported.", excerpt(type));
  const Node* drill = pad.find("drill");
  if (drill == nullptr) return {0, 0};
  const std::size_t first = drill->has_word("oval") ? 1 : 0;
  if (drill->atoms.size() == first) return {0, 0};
  const double width = drill->length(first);
  const bool is_slot = first == 1 && drill->atoms.size() > 2;
  return {width, is_slot ? drill->length(2) : width};
}

/// KiCad stores a bare hole as a round or oval pad that is no larger than the hole.
bool is_bare_hole(const Node& pad, const Vec2& hole) {
  const std::string shape = pad.text(2);
  if (pad.text(1) != "np_thru_hole" || (shape != "circle" && shape != "oval")) return false;
  const Node& size = pad.child("size");
  return shape_offset(pad).isZero(0) && size.length(0) <= hole.x() && size.length(1) <= hole.y();
}

bool has_zone_connection(const Node& item, const std::string& layer) {
  const Node* layers = item.find("zone_layer_connections");
  if (layers == nullptr) return false;
  for (std::size_t k = 0; k < layers->atoms.size(); ++k)
    if (layers->text(k) == layer) return true;
  return false;
}

/// Whether a pad or via has copper on a layer even if nothing is found to touch it there.
bool always_has_land(const Node& item, const std::string& layer, bool is_end_layer) {
  const bool can_remove = item.name == "via" || item.text(1) == "thru_hole";
  if (!can_remove || !item.flag("remove_unused_layers")) return true;
  return (is_end_layer && item.flag("keep_end_layers")) || has_zone_connection(item, layer);
}

}  // namespace

PadReader::PadReader(const Node& root, Board& board) : board_(board) {
  if (const Node* setup = root.find("setup")) {
    const Node* plot_options = setup->find("pcbplotparams");
    const bool tents_before_kicad_9 = plot_options == nullptr || !plot_options->flag("viasonmask");
    tents_front_ = is_tented(*setup, "front", tents_before_kicad_9);
    tents_back_ = is_tented(*setup, "back", tents_before_kicad_9);
  }
  for (const Node& net_class : root.children) {
    if (net_class.name != "net_class") continue;
    if (net_class.text() == "Default") net_classes_[""] = &net_class;
    for (const Node& member : net_class.children)
      if (member.name == "add_net") net_classes_[member.text()] = &net_class;
  }
}

void PadReader::read_pad(const Node& pad, const Footprint& footprint) {
  refuse_machining(pad);
  // A pad's position is relative to its footprint, but its angle already includes that of the footprint.
  const Node& at = pad.child("at");
  const Eigen::Affine2d placement =
      Eigen::Translation2d(footprint.placement * at.point()) * Eigen::Rotation2Dd(at.angle(2));
  const Vec2 hole = hole_size(pad);
  if (const double diameter = hole.minCoeff(); diameter > 0) {
    const Vec2 end = (hole - Vec2::Constant(diameter)) / 2;
    board_.layout().holes.push_back(
        {placement * Vec2(-end), placement * end, diameter, pad.text(1) == "thru_hole"});
  }
  const auto land_on = [&](const std::string& layer) {
    const Node& description = description_on(pad, layer);
    const Eigen::Affine2d centred = placement * Eigen::Translation2d(shape_offset(description));
    return Land{layer, placed(pad_shape(description), centred), centred.translation()};
  };

  const std::vector<std::string> layers = board_.layers_of(pad);
  const auto is_on = [&](const std::string& layer) {
    return std::ranges::find(layers, layer) != layers.end();
  };
  Stack stack{&pad, board_.net_of(pad)};
  if (!pad.text(0).empty()) stack.name = footprint.reference + "." + pad.text(0);
  for (const std::string& layer : board_.copper_layers()) {
    if (!is_on(layer) || is_bare_hole(pad, hole)) continue;
    stack.lands.push_back(land_on(layer));
    stack.lands.back().is_kept = always_has_land(pad, layer, !layer.starts_with("In"));
  }
  add_stack(std::move(stack));

  // A pad on no copper layer is a plain aperture, which inherits no margin.
  const bool inherits_margin = std::ranges::any_of(board_.copper_layers(), is_on);
  const double inherited = inherits_margin ? footprint.mask_margin.value_or(board_.default_mask_margin()) : 0;
  const double margin = board_.mask_margin_of(pad).value_or(inherited);
  if (is_on(front_mask)) board_.draw(pad, front_mask, "", expanded(land_on("F.Cu").shape, margin));
  if (is_on(back_mask)) board_.draw(pad, back_mask, "", expanded(land_on("B.Cu").shape, margin));
  if (is_on(edge_cuts))
    board_.warn(fmt::format("The pad on line {} is on Edge.Cuts, where it is left out.", pad.line));
}

/// Up to KiCad 5, a via may leave its drill to its net class.
double PadReader::via_drill(const Node& via, const std::string& net) const {
  auto net_class = net_classes_.find(net);
  if (net_class == net_classes_.end()) net_class = net_classes_.find("");
  if (via.find("drill") != nullptr || net_class == net_classes_.end()) return via.child("drill").length();
  return net_class->second->child(via.has_word("micro") ? "uvia_drill" : "via_drill").length();
}

void PadReader::read_via(const Node& via) {
  refuse_machining(via);
  const std::vector<std::string>& copper = board_.copper_layers();
  std::vector<std::string> span = copper;
  if (via.has_word("blind") || via.has_word("buried") || via.has_word("micro")) {
    const std::vector<std::string> ends = board_.layers_of(via);
    if (ends.size() != 2 || !board_.is_copper(ends[0]) || !board_.is_copper(ends[1]))
      refuse(via, "this via must name two of the board's copper layers.");
    const auto one_end = std::ranges::find(copper, ends[0]);
    const auto other_end = std::ranges::find(copper, ends[1]);
    span.assign(std::min(one_end, other_end), std::max(one_end, other_end) + 1);
  }
  const Vec2 centre = via.child("at").point();
  Stack stack{&via, board_.net_of(via)};
  Hole hole{centre, centre, via_drill(via, stack.net)};
  if (hole.diameter == 0) refuse(via, "this via has a drill of zero. Give it a diameter in KiCad.");
  if (span.size() < copper.size()) {
    hole.top_layer = span.front();
    hole.bottom_layer = span.back();
  }
  board_.layout().holes.push_back(hole);

  for (const std::string& layer : span) {
    const bool is_end_layer = layer == span.front() || layer == span.back();
    if (!is_end_layer && via.flag("start_end_only")) continue;
    const double radius = description_on(via, layer).child("size").length() / 2;
    if (radius == 0) continue;
    const bool is_kept = via.flag("start_end_only") || always_has_land(via, layer, is_end_layer);
    stack.lands.push_back({layer, {circle(centre, radius)}, centre, is_kept});
    const double opening = radius + board_.default_mask_margin();
    if (opening <= 0) continue;
    if (layer == "F.Cu" && !is_tented(via, "front", tents_front_))
      board_.draw(via, front_mask, "", {circle(centre, opening)});
    if (layer == "B.Cu" && !is_tented(via, "back", tents_back_))
      board_.draw(via, back_mask, "", {circle(centre, opening)});
  }
  add_stack(std::move(stack));
}

void PadReader::add_stack(Stack stack) {
  std::erase_if(stack.lands, [](const Land& land) { return land.shape.empty(); });
  for (Land& land : stack.lands) {
    if (land.is_kept) {
      draw_land(stack, land);
    } else {
      board_.count_corners(*stack.item, land.shape.front().outer.size());
    }
  }
  stacks_.push_back(std::move(stack));
}

void PadReader::draw_land(const Stack& stack, Land& land) {
  board_.draw(*stack.item, land.layer, stack.net, land.shape);
  board_.mark_net(land.layer, stack.net, land.centre);
  land.is_kept = true;
  land.shape = {};
}

void PadReader::keep_connected_lands(const std::string& layer) {
  std::map<std::string, std::vector<std::pair<const Stack*, Land*>>> waiting_by_net;
  for (Stack& stack : stacks_)
    for (Land& land : stack.lands)
      if (!land.is_kept && land.layer == layer) waiting_by_net[stack.net].emplace_back(&stack, &land);
  for (const auto& [net, waiting] : waiting_by_net) {
    Polygons shapes;
    for (const auto& [stack, land] : waiting) std::ranges::copy(land->shape, std::back_inserter(shapes));
    std::vector<Vec2> contacts;
    for (const Polygon& overlap : intersection(shapes, board_.shapes_of(layer, net)))
      contacts.push_back(inner_point(overlap));
    for (const auto& entry : waiting) {
      Land& land = *entry.second;
      const Box2 box = bounds_of(land.shape);
      const auto is_on_land = [&](const Vec2& point) {
        return box.contains(point) &&
               std::ranges::any_of(land.shape, [&](const Polygon& part) { return covers(part, point); });
      };
      if (std::ranges::any_of(contacts, is_on_land)) draw_land(*entry.first, land);
    }
  }
}

void PadReader::finish() {
  for (const std::string& layer : board_.copper_layers()) keep_connected_lands(layer);
  for (Stack& stack : stacks_) {
    if (stack.lands.empty()) continue;
    if (stack.item->name == "via" && std::ranges::none_of(stack.lands, &Land::is_kept)) {
      board_.note(
          "A via that is connected on no layer keeps its rings, although it is set to remove unused ones.");
      for (Land& land : stack.lands) draw_land(stack, land);
    }
    std::erase_if(stack.lands, [](const Land& land) { return !land.is_kept; });
    if (stack.name.empty() || stack.lands.empty()) continue;
    Pad pad{stack.name, stack.lands.front().centre, {}, stack.net};
    for (const Land& land : stack.lands) pad.layers.push_back(land.layer);
    board_.layout().pads.push_back(std::move(pad));
  }
}

}  // namespace barywave::kicad
