#include "layout/ports/terminals.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "core/errors.hpp"
#include "core/ids.hpp"
#include "core/names.hpp"
#include "layout/polygons/booleans.hpp"
#include "model/layouts.hpp"

namespace barywave {
namespace {

void require_metal_layer(const std::string& name, const std::vector<PlacedLayer>& stack,
                         const std::string& where) {
  std::vector<std::string> names;
  for (const PlacedLayer& layer : stack) {
    if (layer.is(LayerType::metal)) names.push_back(layer.name());
  }
  if (std::ranges::count(names, name) == 0)
    bad_input("{}: the stack-up has no metal layer '{}'. {}", where, name, suggestion(name, names));
}

/// A component may have several pads of one name, as a connector has for its ground.
std::vector<Pad> pads_named(const std::string& name, const std::optional<std::string>& layer,
                            const std::vector<Pad>& pads, const std::string& where) {
  if (pads.empty()) bad_input("{}: the layout's files name no pads. Give a point instead.", where);
  std::vector<Pad> found;
  std::ranges::copy_if(pads, std::back_inserter(found),
                       [&](const Pad& pad) { return pad.name == name && !pad.layers.empty(); });
  if (found.empty()) {
    std::vector<std::string> names;
    std::ranges::transform(pads, std::back_inserter(names), &Pad::name);
    bad_input("{}: there is no pad '{}'. The most similar is '{}', and `barywave layout` lists them all.",
              where, name, nearest_name(name, names));
  }
  const std::string wanted = layer.value_or(found[0].layers[0]);
  const std::vector<std::string> layers = found[0].layers;
  std::erase_if(found, [&](const Pad& pad) { return std::ranges::count(pad.layers, wanted) == 0; });
  if (found.empty())
    bad_input("{}: the pad '{}' is on '{}', and not on '{}'.", where, name, fmt::join(layers, "', '"),
              wanted);
  return found;
}

template <class Entry>
Terminals terminals_of(const Entry& entry, const std::string& key, const CaseLayout& read,
                       const LayoutContext& context) {
  Terminals terminals{.label = key,
                      .where = context.locate(key),
                      .layer = entry.layer.value_or(""),
                      .at = context.from_editor(entry.at.value_or(PlanPoint())),
                      .ground = entry.ground};
  if (entry.layer) require_metal_layer(*entry.layer, read.stack, context.locate(key + ".layer"));
  if (entry.pad) {
    const std::string where = context.locate(key + ".pad");
    const std::vector<Pad> pads = pads_named(*entry.pad, entry.layer, read.layout.pads, where);
    if (pads.front().position != pads.back().position) {
      bad_input("{}: {} pads have the name '{}', for example at {} and {}. Give one by its point (at).",
                where, pads.size(), *entry.pad, context.text(pads.front().position),
                context.text(pads.back().position));
    }
    terminals.at = pads[0].position;
    terminals.layer = entry.layer.value_or(pads[0].layers[0]);
  }
  if (entry.to) terminals.to = context.from_editor(*entry.to);
  if (entry.to_pad) {
    const std::vector<Pad> pads =
        pads_named(*entry.to_pad, terminals.layer, read.layout.pads, context.locate(key + ".to_pad"));
    terminals.to = std::ranges::min(pads, {}, [&](const Pad& pad) {
                     return (pad.position - terminals.at).norm();
                   }).position;
  }
  if (entry.ground) require_metal_layer(*entry.ground, read.stack, context.locate(key + ".ground"));
  if (entry.ground == terminals.layer)
    bad_input("{}: this is the port's own layer. For a gap within one layer, give the key 'to'.",
              context.locate(key + ".ground"));
  return terminals;
}

const PolygonEdge* nearest_edge(const EdgeIndex& index, const Vec2& point) {
  const auto distance = [&](const PolygonEdge& edge) {
    return (edge.nearest_to(point) - point).squaredNorm();
  };
  return index.edges().empty() ? nullptr : &*std::ranges::min_element(index.edges(), {}, distance);
}

[[noreturn]] void refuse_point_off_metal(const Vec2& point, const std::string& layer,
                                         const PolygonEdge* nearest, const CutOut& cut,
                                         const std::string& where, const LayoutContext& context) {
  const Box2& box = cut.region.box;
  if (box.exteriorDistance(point) > coordinate_grid) {
    bad_input("{}: {} lies outside the region, which is [{}, {}].", where, context.text(point),
              context.text(box.min()), context.text(box.max()));
  }
  std::string hint = "That layer has none in the region.";
  if (nearest != nullptr) {
    hint = fmt::format("The nearest is {} away, at {}.",
                       context.unit.text((nearest->nearest_to(point) - point).norm()),
                       context.text(nearest->nearest_to(point)));
  }
  std::vector<std::string> others;
  for (const MetalLayer& other : cut.layers) {
    const auto covers_point = [&](const Polygon& island) { return covers(island, point); };
    if (!other.is_via() && std::ranges::any_of(other.islands, covers_point)) others.push_back(other.name());
  }
  if (!others.empty())
    hint += fmt::format(" At that point there is metal on '{}'.", fmt::join(others, "', '"));
  bad_input("{}: there is no metal of '{}' at {}. {}", where, layer, context.text(point), hint);
}

}  // namespace

std::vector<Terminals> find_terminals(const std::vector<Port>& ports, const std::vector<Lumped>& parts,
                                      const CaseLayout& read, const LayoutContext& context) {
  std::vector<Terminals> all;
  for (int i = 0; i < count_of(ports); ++i) {
    if (!is_on_layout(ports[i])) continue;
    Terminals& terminals = all.emplace_back(terminals_of(ports[i], entry_key("ports", i), read, context));
    terminals.label = ports[i].name;
    terminals.entry = i;
    terminals.is_line = ports[i].type == PortType::tem;
  }
  for (int i = 0; i < count_of(parts); ++i) {
    if (!is_on_layout(parts[i])) continue;
    Terminals& terminals = all.emplace_back(terminals_of(parts[i], entry_key("lumped", i), read, context));
    terminals.entry = i;
    terminals.is_port = false;
  }
  return all;
}

Vec2 point_on_metal(const Vec2& point, const std::string& layer, const CutOut& cut, double reach,
                    const std::string& where, const LayoutContext& context) {
  constexpr double inset = 10 * coordinate_grid;
  if (cut.index_of(layer) < 0)
    bad_input("{}: a solid plane lies between this terminal and the layer '{}'. Name that plane instead.",
              where, layer);
  const EdgeIndex index(cut.layers[cut.index_of(layer)].islands);
  const PolygonEdge* nearest = nearest_edge(index, point);
  if (nearest == nullptr) refuse_point_off_metal(point, layer, nearest, cut, where, context);
  const double distance = (nearest->nearest_to(point) - point).norm();
  if (index.polygon_at(point) >= 0 && distance > inset) return point;
  if (distance > std::max(reach, inset)) refuse_point_off_metal(point, layer, nearest, cut, where, context);
  const Vec2 along = 2 * inset * nearest->direction();
  return nearest_on_segment(point, nearest->from + along, nearest->to - along) +
         inset * left_of(nearest->direction());
}

}  // namespace barywave
