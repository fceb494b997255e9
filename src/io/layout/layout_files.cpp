// Writes the files of `barywave layout`. Every key of its summary.json needs a row in result_keys.cpp.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "io/formats.hpp"
#include "io/layout/layout_overview.hpp"
#include "io/layout/starting_case.hpp"
#include "io/report/layout_picture.hpp"
#include "io/results/output_folder.hpp"
#include "layout/polygons/figures.hpp"
#include "model/keywords.hpp"

namespace barywave {
namespace {

/// In the order of `LayoutFormat`.
constexpr std::array layout_format_words = {"kicad", "gdsii", "gerber-job", "gerber", "excellon"};

nlohmann::ordered_json shown_bounds_json(const LayoutOverview& overview, const Box2& box) {
  const Box2 shown = overview.as_shown(box);
  return {shown.min().x(), shown.min().y(), shown.max().x(), shown.max().y()};
}

nlohmann::ordered_json stack_layer_json(const StackLayer& layer) {
  nlohmann::ordered_json entry = {{"name", layer.name}};
  if (layer.type) entry["type"] = keyword(*layer.type);
  if (layer.thickness) entry["thickness"] = *layer.thickness;
  if (layer.eps_r) entry["eps_r"] = *layer.eps_r;
  if (layer.loss_tangent) entry["loss_tangent"] = *layer.loss_tangent;
  if (layer.sigma) entry["sigma"] = *layer.sigma;
  return entry;
}

std::string layout_summary_json(const LayoutOverview& overview) {
  using Json = nlohmann::ordered_json;
  const Layout& layout = overview.layout;
  Json root = {{"version", summary_version},
               {"program", "barywave " BARYWAVE_VERSION},
               {"layout_format", layout_format_words.at(static_cast<std::size_t>(overview.format))},
               {"y_down", layout.y_down},
               {"holes", layout.holes.size()}};
  for (const char* list : {"layers", "stack_up", "nets", "pads"}) root[list] = Json::array();
  for (const LayoutLayer& layer : layout.layers) {
    Json entry = {{"name", layer.name},
                  {"area", area_of(layer.polygons)},
                  {"polygons", layer.polygons.size()},
                  {"picture", layer_picture_name(root["layers"].size())}};
    if (!layer.polygons.empty()) entry["bounds"] = shown_bounds_json(overview, bounds_of(layer.polygons));
    root["layers"].push_back(std::move(entry));
  }
  for (const StackLayer& layer : layout.stack_up) root["stack_up"].push_back(stack_layer_json(layer));
  for (const NetOverview& net : nets_of(layout))
    root["nets"].push_back({{"name", net.name}, {"pads", net.pads}, {"layers", net.layers}});
  for (const Pad& pad : layout.pads) {
    const Vec2 shown = overview.as_shown(pad.position);
    root["pads"].push_back(
        {{"name", pad.name}, {"at", {shown.x(), shown.y()}}, {"net", pad.net}, {"layers", pad.layers}});
  }
  root["notes"] = layout.notes;
  root["warnings"] = layout.warnings;
  return root.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

bool hole_reaches_layer(const Hole& hole, const Layout& layout, std::size_t layer) {
  if (hole.top_layer.empty()) return true;
  const auto index_of = [&](const std::string& name) {
    return static_cast<std::size_t>(std::ranges::find(layout.layers, name, &LayoutLayer::name) -
                                    layout.layers.begin());
  };
  return index_of(hole.top_layer) <= layer && layer <= index_of(hole.bottom_layer);
}

std::string overview_layer_svg(const LayoutOverview& overview, std::size_t index) {
  // More names than this would hide the copper, and one another.
  constexpr std::size_t most_named_pads = 16;
  const Layout& layout = overview.layout;
  const LayoutLayer& layer = layout.layers[index];
  LayerPicture picture{layer.name, overview.extent, overview.unit, layout.y_down};
  picture.metal = contours_of(layer.polygons);
  picture.board_outline = contours_of(layout.outline);
  for (const Hole& hole : layout.holes)
    if (hole_reaches_layer(hole, layout, index))
      picture.vias.push_back(capsule(hole.from, hole.to, hole.diameter).outer);
  for (const Pad& pad : layout.pads) {
    const std::array<double, 2> position = {pad.position.x(), pad.position.y()};
    if (std::ranges::find(pad.layers, layer.name) != pad.layers.end())
      picture.markers.push_back({pad.name, position, position});
  }
  if (picture.markers.size() > most_named_pads) picture.markers.clear();
  return layer_svg(picture);
}

std::string layout_report_html(const LayoutOverview& overview, const std::vector<std::string>& pictures) {
  HtmlPage page("Layout of " + printable(overview.file.filename().string()));
  page.paragraph(layout_headline(overview));
  for (const std::string& warning : overview.layout.warnings) page.paragraph(printable(warning), true);
  for (const std::string& note : overview.layout.notes) page.paragraph(printable(note));
  page.paragraph(
      "All layers are seen from the top. Drilled holes are dark grey, and a board's outline is green.");
  page.pictures(pictures);
  for (const TitledTable& table : layout_tables(overview)) {
    page.heading(table.title);
    page.table(table.rows);
  }
  return page.html();
}

/// Whether the folder holds files of another command, which a commit to it would replace or delete.
bool holds_results_of_a_run(const std::filesystem::path& folder) {
  constexpr std::size_t summary_start_bytes = 256;  // The keys `program` and `layout_format` come first.
  std::error_code ignored;
  for (const std::string_view name : {std::string_view("results.h5"), checkpoint_name})
    if (std::filesystem::exists(folder / name, ignored)) return true;
  if (!std::filesystem::is_regular_file(folder / "summary.json", ignored)) return false;
  return read_bytes(folder / "summary.json", summary_start_bytes).find("\"layout_format\":") ==
         std::string::npos;
}

std::filesystem::path write_without_replacing(const std::filesystem::path& folder,
                                              const std::string& case_text) {
  for (int number = 1;; ++number) {
    std::filesystem::path file = folder / (number == 1 ? "case.toml" : fmt::format("case-{}.toml", number));
    const std::filesystem::file_status status = std::filesystem::symlink_status(file);
    if (!std::filesystem::exists(status)) {
      write_bytes(file, case_text);
      return file;
    }
    if (std::filesystem::is_regular_file(status) && read_bytes(file, case_text.size() + 1) == case_text)
      return file;
  }
}

}  // namespace

std::filesystem::path write_layout_files(const LayoutOverview& overview,
                                         const std::filesystem::path& folder) {
  if (holds_results_of_a_run(folder))
    bad_input("{} holds the results of a run, which would be replaced. Choose another folder with --out.",
              folder.string());
  OutputFolder output(folder);
  std::vector<std::string> pictures;
  for (std::size_t k = 0; k < overview.layout.layers.size(); ++k) {
    pictures.push_back(overview_layer_svg(overview, k));
    output.write(layer_picture_name(k), pictures.back());
  }
  output.write("report.html", layout_report_html(overview, pictures));
  output.write("summary.json", layout_summary_json(overview));
  output.commit(Checkpoint::keep);
  return write_without_replacing(folder, starting_case_toml(overview, folder));
}

}  // namespace barywave
