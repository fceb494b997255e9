#include "layout/gdsii/gdsii_reader.hpp"

#include <algorithm>
#include <set>

#include "core/errors.hpp"
#include "layout/gdsii/hierarchy.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/neighbours.hpp"

namespace barywave::gdsii {
namespace {

/// KLayout keeps the parameters of its library cells in a cell of this name.
constexpr std::string_view klayout_context_cell = "$$$CONTEXT_INFO$$$";

std::string layer_name(const LayerKey& layer) { return fmt::format("{}/{}", layer.first, layer.second); }

/// The cells that no other cell places.
std::vector<std::string> top_cells(const Library& library) {
  std::set<std::string_view> placed{klayout_context_cell};
  for (const auto& [name, cell] : library)
    if (name != klayout_context_cell)
      for (const Reference& reference : cell.references) placed.insert(reference.cell);
  std::vector<std::string> names;
  for (const auto& [name, cell] : library)
    if (!placed.contains(name)) names.push_back(name);
  return names;
}

std::string cell_list(const std::vector<std::string>& names) {
  constexpr std::size_t most_listed = 30;
  std::string list;
  for (std::size_t k = 0; k < std::min(names.size(), most_listed); ++k)
    list += (k == 0 ? "" : ", ") + quoted_name(names[k]);
  if (names.size() > most_listed) list += fmt::format(" and {} more", names.size() - most_listed);
  return list;
}

std::string chosen_cell(const Library& library, const std::optional<std::string>& cell,
                        const std::string& origin) {
  if (cell && library.contains(*cell)) return *cell;
  if (library.empty()) bad_input("{} has no cells.", origin);
  const std::vector<std::string> tops = top_cells(library);
  if (tops.empty()) bad_input("{} has no top cell, because its cells place each other in a cycle.", origin);
  if (cell)
    bad_input("{} has no cell {}. Its top cells are: {}.", origin, quoted_name(*cell), cell_list(tops));
  if (tops.size() > 1)
    bad_input(
        "{} has {} top cells: {}. Choose one with `cell` in [layout], or with --cell for `barywave layout`.",
        origin, tops.size(), cell_list(tops));
  return tops.front();
}

/// Most shapes of a chip are vias or fill that touch nothing, and need no Boolean operation.
Polygons united_by_groups(Polygons polygons, const std::string& where) {
  // The union can have a hole for each pair of shapes that cross. Real layers stay far below this number.
  constexpr std::size_t most_extra_pairs = 2'000'000;
  constexpr std::size_t usual_neighbours = 16;
  const std::size_t most_pairs = most_extra_pairs + usual_neighbours * polygons.size();
  std::size_t pairs = 0;
  const auto count_pair = [&](int, int) {
    if (++pairs > most_pairs)
      bad_input("{}: more than {} pairs of shapes overlap. Merge the layer in the editor.", where,
                most_pairs);
    return true;
  };
  Polygons result;
  for (const std::vector<int>& members : neighbour_groups(polygons, coordinate_grid, count_pair)) {
    Polygons group;
    for (const int member : members) group.push_back(std::move(polygons[member]));
    if (group.size() > 1) group = united(std::move(group));
    std::ranges::move(group, std::back_inserter(result));
  }
  return result;
}

}  // namespace
}  // namespace barywave::gdsii

namespace barywave {

bool is_gdsii(std::string_view bytes) { return bytes.starts_with(std::string_view("\0\6\0\2", 4)); }

Layout parse_gdsii(std::string_view bytes, const std::string& origin, const std::optional<std::string>& cell,
                   const std::vector<std::string>& wanted) {
  if (!is_gdsii(bytes))
    gdsii::refuse(origin, 0,
                  "this is not a GDSII stream, which starts with a HEADER record. If the file is "
                  "compressed, unpack it. If it is in OASIS format, export it as GDSII.");
  const gdsii::Library library = gdsii::parse_library(bytes, origin);
  const std::string top = gdsii::chosen_cell(library, cell, origin);
  const auto is_wanted = [&](const gdsii::LayerKey& layer) {
    return wanted.empty() || std::ranges::find(wanted, gdsii::layer_name(layer)) != wanted.end();
  };
  gdsii::FlatCell flat = gdsii::flatten(library, top, is_wanted, origin);
  Layout layout;
  for (auto& [layer, polygons] : flat.layers) {
    const std::string name = gdsii::layer_name(layer);
    const std::string where = fmt::format("{}, layer {}", origin, name);
    layout.layers.push_back({name, gdsii::united_by_groups(std::move(polygons), where)});
  }
  if (!cell) layout.notes.push_back(fmt::format("The top cell {} was read.", gdsii::quoted_name(top)));
  if (flat.figures_without_area > 0)
    layout.notes.push_back(fmt::format("Shapes without area, such as paths of zero width, were left out: {}.",
                                       flat.figures_without_area));
  return layout;
}

}  // namespace barywave
