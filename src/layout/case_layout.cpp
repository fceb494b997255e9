#include "layout/case_layout.hpp"

#include <algorithm>
#include <utility>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/names.hpp"
#include "core/text.hpp"
#include "layout/gdsii/gdsii_reader.hpp"
#include "layout/gerber/drill_placement.hpp"
#include "layout/gerber/gerber_job.hpp"
#include "layout/gerber/gerber_reader.hpp"
#include "layout/kicad/kicad_reader.hpp"
#include "layout/layout_file.hpp"

namespace barywave {
namespace {

std::string read_layout_text(const std::filesystem::path& file, const FileCheck& check_file) {
  check_file(file);
  return read_text(file, max_layout_bytes);
}

/// A layer without a datatype, such as "134", has the datatype 0.
std::string full_gds_name(const std::string& given) {
  const std::string name(trimmed(given));
  return name.find('/') == std::string::npos ? name + "/0" : name;
}

Layout read_gdsii_layers(const LayoutSettings& settings, const std::vector<PlacedLayer>& stack,
                         const FileCheck& check_file) {
  std::vector<std::string> wanted;
  for (const PlacedLayer& layer : stack) {
    if (layer.values.gds) wanted.push_back(full_gds_name(*layer.values.gds));
  }
  check_file(settings.file);
  Layout layout =
      parse_gdsii(read_bytes(settings.file, max_layout_bytes), settings.file.string(), settings.cell, wanted);
  const std::vector<LayoutLayer> numbered = std::exchange(layout.layers, {});
  for (const PlacedLayer& layer : stack) {
    if (!layer.values.gds) continue;
    const auto found = std::ranges::find(numbered, full_gds_name(*layer.values.gds), &LayoutLayer::name);
    layout.layers.push_back({layer.name(), found == numbered.end() ? Polygons() : found->polygons});
    if (!layout.layers.back().polygons.empty()) continue;
    layout.warnings.push_back(
        fmt::format("{}: the cell has no shapes on the GDSII layer '{}'. `barywave layout` lists its layers.",
                    layer.where, *layer.values.gds));
  }
  return layout;
}

template <class T>
void append_all(std::vector<T>& list, const std::vector<T>& more) {
  list.insert(list.end(), more.begin(), more.end());
}

void add_gerber_layer(const PlacedLayer& layer, const FileCheck& check_file, Layout& layout) {
  const std::filesystem::path& file = layer.values.file;
  Layout read = parse_gerber(read_layout_text(file, check_file), file.string(), layer.name());
  const bool is_coating = layer.is(LayerType::coating);
  std::vector<LayoutLayer>& list = is_coating ? layout.mask_openings : layout.layers;
  std::erase_if(list, [&](const LayoutLayer& other) { return other.name == layer.name(); });
  list.push_back(std::move(read.layers.at(0)));
  append_all(layout.notes, read.notes);
  append_all(layout.warnings, read.warnings);
  if (is_coating) return;
  append_all(layout.pads, read.pads);
  append_all(layout.net_points, read.net_points);
}

void require_shapes_of_metal(const CaseLayout& read, bool is_gdsii) {
  for (const PlacedLayer& layer : read.stack) {
    if (layer.values.gds && !is_gdsii)
      bad_input("{}: the key gds needs a GDSII file as layout.file.", layer.where);
    if (!layer.is(LayerType::metal) && !layer.is(LayerType::via)) continue;
    if (std::ranges::count(read.layout.layers, layer.name(), &LayoutLayer::name) > 0) continue;
    bad_input("{}: the layer '{}' has no shapes. Give its {}.", layer.where, layer.name(),
              is_gdsii ? R"(GDSII layer, as in gds = "8/0")" : "Gerber file");
  }
}

}  // namespace

CaseLayout read_case_layout(const LayoutSettings& settings, const std::vector<StackLayer>& layers,
                            const FileCheck& check_file, LayoutContext& context) {
  const std::filesystem::path& file = settings.file;
  const std::string extension = lower_case(file.extension().string());
  const bool is_gdsii = extension == ".gds" || extension == ".gds2" || extension == ".gdsii";
  if (settings.cell && !is_gdsii)
    bad_input("{}: only a GDSII file has cells. Remove this key.", context.locate("layout.cell"));
  CaseLayout read;
  Layout& layout = read.layout;
  GerberJob job;
  if (extension == ".kicad_pcb") {
    layout = parse_kicad_board(read_layout_text(file, check_file), file.string());
  } else if (extension == ".gbrjob") {
    job = parse_gerber_job(read_layout_text(file, check_file), file);
    layout.stack_up = job.stack_up;
    layout.notes = job.notes;
  } else if (!file.empty() && !is_gdsii) {
    bad_input(
        "{}: '{}' is not a .kicad_pcb, .gds or .gbrjob file. A Gerber file belongs to its entry of "
        "[[layers]].",
        context.locate("layout.file"), file.string());
  }
  context.y_down = layout.y_down;
  read.stack = place_layers(layout.stack_up, layers, context);
  if (is_gdsii) layout = read_gdsii_layers(settings, read.stack, check_file);
  for (const PlacedLayer& layer : read.stack) {
    if (!layer.values.file.empty()) add_gerber_layer(layer, check_file, layout);
  }
  require_shapes_of_metal(read, is_gdsii);

  const std::filesystem::path& outline = settings.outline.empty() ? job.outline : settings.outline;
  if (!outline.empty())
    layout.outline = parse_gerber_outline(read_layout_text(outline, check_file), outline.string());
  const std::vector<DrillFile>& drills = settings.drills.empty() ? job.drills : settings.drills;
  for (std::size_t i = 0; i < drills.size(); ++i) {
    const std::string where =
        context.locate(settings.drills.empty() ? "layout.file" : entry_key("layout.drills", i));
    add_drill_holes(read_layout_text(drills[i].file, check_file), drills[i], where, context.unit, layout);
  }
  const auto is_stacked_metal = [](const PlacedLayer& layer) {
    return layer.is(LayerType::metal) && !layer.values.inside;
  };
  if (drills.empty() && !is_gdsii && !layout.y_down &&
      std::ranges::count_if(read.stack, is_stacked_metal) > 1)
    layout.notes.emplace_back("The layout has no drill file, so no vias join its layers. See layout.drills.");
  append_all(context.notes, layout.notes);
  append_all(context.warnings, layout.warnings);
  return read;
}

}  // namespace barywave
