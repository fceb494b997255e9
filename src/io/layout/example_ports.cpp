#include "io/layout/example_ports.hpp"

#include <algorithm>
#include <map>

#include "core/constants.hpp"
#include "core/names.hpp"

namespace barywave {
namespace {

std::string component_of(const Pad& pad) { return pad.name.substr(0, pad.name.rfind('.')); }

/// By the usual reference designators.
bool is_connector_pad(const Pad& pad) {
  const std::string letters = pad.name.substr(0, pad.name.find_first_of("0123456789."));
  return letters == "J" || letters == "P" || letters == "CN" || letters == "CON" || letters == "SMA";
}

bool is_ground_pad(const Pad& pad) { return lower_case(pad.net).find("gnd") != std::string::npos; }

/// Empty if there is none. A through-hole pad has its own copper on the other layers.
std::string layer_with_copper_facing(const Pad& pad, const Layout& layout) {
  const auto own = std::ranges::find(layout.layers, pad.layers.front(), &LayoutLayer::name);
  if (pad.layers.size() > 1 || own == layout.layers.end()) return "";
  const auto has_copper = [&](const LayoutLayer& layer) {
    return std::ranges::any_of(layer.polygons,
                               [&](const Polygon& polygon) { return covers(polygon, pad.position); });
  };
  const auto below = std::find_if(own + 1, layout.layers.end(), has_copper);
  if (below != layout.layers.end()) return below->name;
  const auto above = std::find_if(std::make_reverse_iterator(own), layout.layers.rend(), has_copper);
  return above != layout.layers.rend() ? above->name : "";
}

/// Empty if there is none.
std::string nearest_pad_of_other_net(const Pad& pad, const std::vector<const Pad*>& pads) {
  const std::string component = component_of(pad);
  std::string nearest;
  double least_distance = infinity;
  for (const Pad* other : pads) {
    if (other->net == pad.net || other->layers.front() != pad.layers.front() ||
        component_of(*other) != component)
      continue;
    const double distance = (other->position - pad.position).norm();
    if (distance >= least_distance) continue;
    least_distance = distance;
    nearest = other->name;
  }
  return nearest;
}

/// A case can refer only to these by name.
std::vector<const Pad*> uniquely_named_pads(const Layout& layout) {
  std::map<std::string_view, int> uses;
  for (const Pad& pad : layout.pads) ++uses[pad.name];
  std::vector<const Pad*> pads;
  for (const Pad& pad : layout.pads)
    if (uses[pad.name] == 1 && !pad.layers.empty()) pads.push_back(&pad);
  return pads;
}

std::vector<ExamplePort> possible_ports(const Layout& layout) {
  // Each trial searches all the copper, so a large board is not tried in full.
  constexpr std::size_t most_trials = 200;
  const std::vector<const Pad*> pads = uniquely_named_pads(layout);
  std::vector<const Pad*> signal_pads = pads;
  std::erase_if(signal_pads, [](const Pad* pad) { return pad->net.empty() || is_ground_pad(*pad); });
  std::stable_partition(signal_pads.begin(), signal_pads.end(),
                        [](const Pad* pad) { return is_connector_pad(*pad); });
  signal_pads.resize(std::min(signal_pads.size(), most_trials));
  std::vector<ExamplePort> ports;
  for (const Pad* pad : signal_pads) {
    ExamplePort port{pad, layer_with_copper_facing(*pad, layout)};
    if (port.ground_layer.empty()) port.to_pad = nearest_pad_of_other_net(*pad, pads);
    if (!port.ground_layer.empty() || !port.to_pad.empty()) ports.push_back(std::move(port));
  }
  return ports;
}

}  // namespace

std::vector<ExamplePort> example_ports(const Layout& layout) {
  std::vector<ExamplePort> candidates = possible_ports(layout);
  if (candidates.empty()) return {};
  const ExamplePort first = *std::ranges::max_element(candidates, {}, [](const ExamplePort& port) {
    return std::pair(is_connector_pad(*port.pad), !port.ground_layer.empty());
  });
  std::erase_if(candidates,
                [&](const ExamplePort& port) { return component_of(*port.pad) == component_of(*first.pad); });
  if (candidates.empty()) return {first};
  const ExamplePort second = *std::ranges::max_element(candidates, {}, [&](const ExamplePort& port) {
    return std::tuple(is_connector_pad(*port.pad), port.pad->net == first.pad->net,
                      !port.ground_layer.empty());
  });
  return {first, second};
}

}  // namespace barywave
