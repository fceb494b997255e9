#include "layout/kicad/board.hpp"

#include <algorithm>

#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::kicad {
namespace {

// Versions of the format. Since KiCad 5 they are dates.
constexpr int oldest_version = 4;
constexpr int newest_version = 20260206;
/// Before this, a renamed copper layer appears only under the user's name, and its number identifies it.
constexpr int version_with_standard_names = 20211014;
/// Before this, a mask margin of zero means that the margin is inherited.
constexpr int version_with_zero_margins = 20240202;

constexpr int back_layer_index = 31;
/// A board of 32 layers with 20,000 vias has about 40 million.
constexpr std::size_t most_corners = 60'000'000;
constexpr std::size_t most_messages = 50;

std::string copper_name(int index) {
  if (index == 0) return "F.Cu";
  if (index == back_layer_index) return "B.Cu";
  return fmt::format("In{}.Cu", index);
}

bool is_copper_type(const std::string& type) {
  return type == "signal" || type == "power" || type == "mixed" || type == "jumper";
}

void add_once(std::vector<std::string>& messages, const std::string& message) {
  if (messages.size() < most_messages && std::ranges::find(messages, message) == messages.end())
    messages.push_back(message);
}

/// The middle of the longest stretch of the line at height `y` that lies inside the contours.
std::optional<Vec2> middle_of_longest_chord(const std::vector<Contour>& contours, double y) {
  std::vector<double> crossings;
  for (const Contour& contour : contours) {
    for (std::size_t k = 0; k < contour.size(); ++k) {
      const Vec2& a = contour[k];
      const Vec2& b = contour[(k + 1) % contour.size()];
      if ((a.y() > y) != (b.y() > y))
        crossings.push_back(a.x() + (b.x() - a.x()) * (y - a.y()) / (b.y() - a.y()));
    }
  }
  std::ranges::sort(crossings);
  std::optional<Vec2> middle;
  double longest = 0;
  for (std::size_t k = 1; k < crossings.size(); k += 2) {
    if (crossings[k] - crossings[k - 1] <= longest) continue;
    longest = crossings[k] - crossings[k - 1];
    middle = Vec2(crossings[k - 1] + longest / 2, y);
  }
  return middle;
}

double squared_distance_to(const std::vector<Contour>& contours, const Vec2& point) {
  double least = infinity;
  for (const Contour& contour : contours) {
    for (std::size_t k = 0; k < contour.size(); ++k) {
      const Vec2 nearest = nearest_on_segment(point, contour[k], contour[(k + 1) % contour.size()]);
      least = std::min(least, (nearest - point).squaredNorm());
    }
  }
  return least;
}

}  // namespace

Board::Board(const Node& root) {
  const Node& version = root.child("version");
  if (version.number() < oldest_version)
    refuse(version, "this board is older than KiCad 4. Open it in a newer KiCad and save it.");
  if (version.number() > newest_version)
    warn("This board's format is newer than that of KiCad 10. Compare the layers with what KiCad shows.");
  version_ = static_cast<int>(std::min<double>(version.number(), newest_version));
  read_layer_table(root.child("layers"));
  for (const Node& net : root.children)
    if (net.name == "net" && net.atoms.size() >= 2) net_names_[net.text(0)] = net.text(1);
  const Node* setup = root.find("setup");
  const Node* margin = setup == nullptr ? nullptr : setup->find("pad_to_mask_clearance");
  if (margin != nullptr) default_mask_margin_ = margin->coordinate();
}

void Board::read_layer_table(const Node& table) {
  std::map<int, std::string> from_the_top;
  for (const Node& entry : table.children) {
    if (!is_copper_type(entry.text(1))) continue;
    const std::string name = entry.text(0);
    const auto identifies = [&](int index) {
      if (version_ < version_with_standard_names) return entry.name == std::to_string(index);
      return name == copper_name(index);
    };
    int index = 0;
    while (index <= back_layer_index && !identifies(index)) ++index;
    if (index > back_layer_index) refuse(entry, "{} is not one of KiCad's copper layers.", excerpt(name));
    from_the_top[index] = copper_name(index);
    standard_names_[name] = copper_name(index);
  }
  if (from_the_top.empty()) refuse(table, "the board has no copper layers.");
  for (const auto& [index, name] : from_the_top) copper_layers_.push_back(name);
}

bool Board::is_copper(const std::string& layer) const {
  return std::ranges::find(copper_layers_, layer) != copper_layers_.end();
}

std::vector<std::string> Board::layers_named(const std::string& name) const {
  if (const auto found = standard_names_.find(name); found != standard_names_.end()) return {found->second};
  if (is_copper(name) || name == front_mask || name == back_mask || name == edge_cuts) return {name};
  if (name == "*.Mask" || name == "F&B.Mask") return {front_mask, back_mask};
  if (name == "*.Cu") return copper_layers_;
  if (name != "F&B.Cu" && name != "*In.Cu") return {};
  std::vector<std::string> layers;
  for (const std::string& layer : copper_layers_)
    if (layer.starts_with("In") == (name == "*In.Cu")) layers.push_back(layer);
  return layers;
}

std::vector<std::string> Board::layers_of(const Node& item) const {
  std::vector<std::string> layers;
  const Node* names = item.find("layers");
  if (names == nullptr) names = item.find("layer");
  if (names == nullptr) return layers;
  for (std::size_t k = 0; k < names->atoms.size(); ++k)
    for (const std::string& layer : layers_named(names->text(k)))
      if (std::ranges::find(layers, layer) == layers.end()) layers.push_back(layer);
  return layers;
}

std::string Board::net_of(const Node& item) const {
  const Node* net = item.find("net");
  if (net == nullptr) return {};
  if (net->atoms.size() >= 2) return net->text(1);
  // KiCad 10 names the net. Earlier versions give its number.
  std::string word = net->text();
  if (net->atoms.front().starts_with('"')) return word;
  if (const auto found = net_names_.find(word); found != net_names_.end()) return found->second;
  return item.text_or("net_name", "");
}

std::optional<double> Board::mask_margin_of(const Node& item) const {
  const Node* margin = item.find("solder_mask_margin");
  if (margin == nullptr) return std::nullopt;
  if (margin->coordinate() == 0 && version_ < version_with_zero_margins) return std::nullopt;
  return margin->coordinate();
}

void Board::count_corners(const Node& item, std::size_t corners) {
  corners_ += corners;
  if (corners_ > most_corners) refuse(item, "the board's shapes have more than {} corners.", most_corners);
}

void Board::draw(const Node& item, const std::string& layer, const std::string& net,
                 const Polygons& polygons) {
  Polygons& shapes = shapes_[layer][net];
  for (const Polygon& polygon : polygons) {
    count_corners(item, polygon.outer.size());
    for (const Contour& hole : polygon.holes) count_corners(item, hole.size());
    shapes.push_back(polygon);
  }
}

void Board::mark_net(const std::string& layer, const std::string& net, const Vec2& point) {
  if (!net.empty() && is_copper(layer)) layout_.net_points.push_back({net, layer, point});
}

void Board::mark_net(const std::string& layer, const std::string& net, const Polygon& polygon) {
  if (!net.empty() && is_copper(layer)) mark_net(layer, net, inner_point(polygon));
}

Polygons Board::take_united(const std::string& layer) {
  Polygons all;
  for (auto& [net, polygons] : shapes_[layer]) std::ranges::move(polygons, std::back_inserter(all));
  shapes_.erase(layer);
  return united(std::move(all));
}

void Board::note(const std::string& message) { add_once(layout_.notes, message); }
void Board::warn(const std::string& message) { add_once(layout_.warnings, message); }

void Board::report_unsupported(const Node& item, const std::string& what, std::string_view cure) {
  for (const std::string& layer : layers_of(item)) {
    if (is_copper(layer)) refuse(item, "{} on {} is not supported. {}", what, layer, cure);
    warn(fmt::format("On line {}, {} on {} is not supported and is left out. {}", item.line, what, layer,
                     cure));
  }
}

Vec2 inner_point(const Polygon& polygon) {
  constexpr int trial_heights = 7;
  const std::vector<Contour> contours = contours_of({polygon});
  const Box2 box = bounds_of(polygon.outer);
  Vec2 best = box.center();
  double best_clearance = -1;
  for (int k = 0; k < trial_heights; ++k) {
    const double y = box.min().y() + box.sizes().y() * (k + 0.5) / trial_heights;
    const std::optional<Vec2> candidate = middle_of_longest_chord(contours, y);
    if (!candidate) continue;
    const double clearance = squared_distance_to(contours, *candidate);
    if (clearance <= best_clearance) continue;
    best = *candidate;
    best_clearance = clearance;
  }
  return best;
}

Polygons placed(Polygons polygons, const Eigen::Affine2d& placement) {
  for (Polygon& polygon : polygons) polygon = transformed(std::move(polygon), placement);
  return polygons;
}

Polygons expanded(const Polygons& polygons, double margin) {
  if (std::abs(margin) < coordinate_grid) return polygons;
  return offset(united(polygons), margin, Corners::round);
}

}  // namespace barywave::kicad
