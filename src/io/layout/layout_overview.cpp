#include "io/layout/layout_overview.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "model/keywords.hpp"

namespace barywave {
namespace {

std::string_view layout_format_title(LayoutFormat format) {
  switch (format) {
    case LayoutFormat::kicad:
      return "KiCad board";
    case LayoutFormat::gdsii:
      return "GDSII layout";
    case LayoutFormat::gerber_job:
      return "Gerber job";
    case LayoutFormat::gerber:
      return "Gerber file";
    case LayoutFormat::excellon:
      return "Excellon drill file";
  }
  return "";
}

std::string shown_range(const LayoutOverview& overview, const Box2& box, int axis) {
  if (box.isEmpty()) return "-";
  const Box2 shown = overview.as_shown(box);
  return fmt::format("{} to {}", overview.number(shown.min()[axis]), overview.number(shown.max()[axis]));
}

std::string with_length_unit(std::string_view heading, const LayoutOverview& overview) {
  return fmt::format("{} ({})", heading, overview.unit.name);
}

Rows layout_layer_rows(const LayoutOverview& overview) {
  Rows rows = {{"layer", fmt::format("area ({}^2)", overview.unit.name), "polygons",
                with_length_unit("x", overview), with_length_unit("y", overview), "picture"}};
  for (const LayoutLayer& layer : overview.layout.layers) {
    const Box2 bounds = bounds_of(layer.polygons);
    const double area = area_of(layer.polygons) / (overview.unit.metres * overview.unit.metres);
    rows.push_back({layer.name, fmt::format("{:.6g}", area), std::to_string(layer.polygons.size()),
                    shown_range(overview, bounds, 0), shown_range(overview, bounds, 1),
                    layer_picture_name(rows.size() - 1)});
  }
  return rows;
}

Rows stack_up_rows(const LayoutOverview& overview) {
  const auto stated = [](const std::optional<double>& value, double unit = 1) {
    return value ? fmt::format("{:.6g}", *value / unit) : "not stated";
  };
  Rows rows = {{"layer", "type", with_length_unit("thickness", overview), "eps_r", "loss tangent"}};
  for (const StackLayer& layer : overview.layout.stack_up) {
    const bool is_metal = layer.type == LayerType::metal;
    rows.push_back({layer.name, layer.type ? keyword(*layer.type) : "",
                    stated(layer.thickness, overview.unit.metres), is_metal ? "" : stated(layer.eps_r),
                    is_metal ? "" : stated(layer.loss_tangent)});
  }
  return rows;
}

Rows net_rows(const Layout& layout) {
  Rows rows = {{"net", "pads", "layers"}};
  for (const NetOverview& net : nets_of(layout))
    rows.push_back({net.name, std::to_string(net.pads), fmt::format("{}", fmt::join(net.layers, ", "))});
  return rows;
}

Rows pad_rows(const LayoutOverview& overview) {
  Rows rows = {{"pad", with_length_unit("x", overview), with_length_unit("y", overview), "net", "layers"}};
  for (const Pad& pad : overview.layout.pads) {
    const Vec2 shown = overview.as_shown(pad.position);
    rows.push_back({pad.name, overview.number(shown.x()), overview.number(shown.y()), pad.net,
                    fmt::format("{}", fmt::join(pad.layers, ", "))});
  }
  return rows;
}

/// A key by which "J2.1" sorts before "J10.1": each run of digits is padded with zeros.
std::string natural_sort_key(std::string_view name) {
  constexpr std::string_view digits = "0123456789";
  std::string key;
  while (!name.empty()) {
    const std::size_t start = std::min(name.find_first_of(digits), name.size());
    const std::size_t end = std::min(name.find_first_not_of(digits, start), name.size());
    key += fmt::format("{}{:0>6}", name.substr(0, start), name.substr(start, end - start));
    name.remove_prefix(end);
  }
  return key;
}

}  // namespace

std::string LayoutOverview::number(double length) const {
  // Four decimals are 0.1 um on a board and 0.1 nm on a chip. Adding zero turns -0 into 0.
  return fmt::format("{:.12g}", std::round(1e4 * length / unit.metres) / 1e4 + 0.0);
}

LayoutOverview read_layout_overview(const std::filesystem::path& file,
                                    const std::optional<std::string>& cell) {
  const LayoutFormat format = layout_format_of(file);
  Layout layout = read_layout_file(file, cell);
  std::ranges::stable_sort(layout.pads, {}, [](const Pad& pad) { return natural_sort_key(pad.name); });
  Box2 extent = bounds_of(layout.outline);
  for (const LayoutLayer& layer : layout.layers) extent.extend(bounds_of(layer.polygons));
  for (const Hole& hole : layout.holes) extent.extend(hole.from).extend(hole.to);
  const LengthUnit unit = format == LayoutFormat::gdsii ? LengthUnit{"um", 1e-6} : LengthUnit{"mm", 1e-3};
  return {file, format, cell, std::move(layout), unit, extent};
}

std::vector<NetOverview> nets_of(const Layout& layout) {
  std::map<std::string, std::set<std::string>> layers_by_net;
  std::map<std::string, int> pads_by_net;
  for (const NetPoint& point : layout.net_points) layers_by_net[point.net].insert(point.layer);
  for (const Pad& pad : layout.pads) {
    layers_by_net[pad.net].insert(pad.layers.begin(), pad.layers.end());
    ++pads_by_net[pad.net];
  }
  layers_by_net.erase("");
  std::vector<NetOverview> nets;
  for (const auto& [name, layers] : layers_by_net) {
    NetOverview& net = nets.emplace_back(NetOverview{name, pads_by_net[name]});
    for (const LayoutLayer& layer : layout.layers)
      if (layers.contains(layer.name)) net.layers.push_back(layer.name);
  }
  return nets;
}

std::string layer_picture_name(std::size_t index) { return fmt::format("layer-{}.svg", index + 1); }

std::string layout_headline(const LayoutOverview& overview) {
  const std::string_view title = layout_format_title(overview.format);
  if (overview.extent.isEmpty()) return fmt::format("{} without any shapes.", title);
  std::string line = fmt::format("{0}, with x from {1} {3} and y from {2} {3}.", title,
                                 shown_range(overview, overview.extent, 0),
                                 shown_range(overview, overview.extent, 1), overview.unit.name);
  if (overview.layout.y_down) line += " As in its editor, y runs downwards.";
  if (!overview.layout.holes.empty())
    line += fmt::format(" Drilled holes: {}.", overview.layout.holes.size());
  return line;
}

std::vector<TitledTable> layout_tables(const LayoutOverview& overview) {
  std::vector<TitledTable> tables = {{"Layers", layout_layer_rows(overview)},
                                     {"Stack-up", stack_up_rows(overview)},
                                     {"Nets", net_rows(overview.layout)},
                                     {"Pads", pad_rows(overview)}};
  std::erase_if(tables, [](const TitledTable& table) { return table.rows.size() < 2; });
  for (TitledTable& table : tables)
    for (std::vector<std::string>& row : table.rows)
      for (std::string& entry : row) entry = printable(entry);
  return tables;
}

}  // namespace barywave
