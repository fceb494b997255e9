#include "layout/layout_file.hpp"

#include <algorithm>
#include <map>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/names.hpp"
#include "core/text.hpp"
#include "layout/gdsii/gdsii_reader.hpp"
#include "layout/gerber/excellon_reader.hpp"
#include "layout/gerber/gerber_job.hpp"
#include "layout/gerber/gerber_reader.hpp"
#include "layout/kicad/kicad_reader.hpp"

namespace barywave {
namespace {

std::string whole_layout_bytes(const std::filesystem::path& file) {
  std::error_code error;  // read_bytes reports a file that is missing.
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (!error && size > max_layout_bytes)
    bad_input("{}: this is over the limit of {} MB for a layout. Export only the part to be simulated.",
              file.string(), max_layout_bytes >> 20);
  return read_bytes(file, max_layout_bytes);
}

std::string whole_layout_text(const std::filesystem::path& file) { return decoded(whole_layout_bytes(file)); }

/// Gerber and drill files have no fixed extensions.
std::optional<LayoutFormat> format_by_contents(std::string_view bytes) {
  if (is_gdsii(bytes)) return LayoutFormat::gdsii;
  const std::string text = decoded(bytes);
  const auto contains = [&](std::string_view part) { return text.find(part) != std::string::npos; };
  if (trimmed(text).starts_with("(kicad_pcb")) return LayoutFormat::kicad;
  if (trimmed(text).starts_with('{') && contains("\"FilesAttributes\"")) return LayoutFormat::gerber_job;
  if (is_excellon(text)) return LayoutFormat::excellon;
  if (contains("%FS") || contains("%MO") || contains("D02*") || contains("D03*")) return LayoutFormat::gerber;
  return std::nullopt;
}

/// A through-hole pad is in the file of each layer, and becomes one pad that is on all of them.
std::vector<Pad> pads_joined_across_layers(const std::vector<Pad>& pads) {
  std::vector<Pad> joined;
  std::map<std::tuple<std::string, double, double>, std::size_t> indices;
  for (const Pad& pad : pads) {
    const auto [entry, is_new] =
        indices.try_emplace({pad.name, pad.position.x(), pad.position.y()}, joined.size());
    if (is_new) joined.push_back({pad.name, pad.position, {}, pad.net});
    std::vector<std::string>& layers = joined[entry->second].layers;
    for (const std::string& layer : pad.layers)
      if (std::ranges::find(layers, layer) == layers.end()) layers.push_back(layer);
  }
  return joined;
}

Layout read_job_with_its_files(const std::filesystem::path& file) {
  const GerberJob job = parse_gerber_job(whole_layout_text(file), file);
  Layout board;
  board.stack_up = job.stack_up;
  board.notes = job.notes;
  const auto append = [](auto& from, auto& to) { std::ranges::move(from, std::back_inserter(to)); };
  for (const StackLayer& layer : job.stack_up) {
    if (layer.file.empty()) continue;
    Layout part = parse_gerber(whole_layout_text(layer.file), layer.file.string(), layer.name);
    append(part.notes, board.notes);
    append(part.warnings, board.warnings);
    if (layer.type == LayerType::coating) {
      append(part.layers, board.mask_openings);
      continue;
    }
    append(part.layers, board.layers);
    append(part.pads, board.pads);
    append(part.net_points, board.net_points);
  }
  board.pads = pads_joined_across_layers(board.pads);
  if (!job.outline.empty())
    board.outline = parse_gerber_outline(whole_layout_text(job.outline), job.outline.string());
  return board;
}

}  // namespace

LayoutFormat layout_format_of(const std::filesystem::path& file) {
  const std::string extension = lower_case(file.extension().string());
  if (extension == ".kicad_pcb") return LayoutFormat::kicad;
  if (extension == ".gds" || extension == ".gds2" || extension == ".gdsii") return LayoutFormat::gdsii;
  if (extension == ".gbrjob") return LayoutFormat::gerber_job;
  if (const std::optional<LayoutFormat> format = format_by_contents(whole_layout_bytes(file))) return *format;
  // The reader can say what is wrong with such a file.
  if (extension == ".gbr") return LayoutFormat::gerber;
  if (extension == ".drl") return LayoutFormat::excellon;
  bad_input(
      "{}: this is not a KiCad board (.kicad_pcb), a GDSII file, a Gerber file, a Gerber job file or an "
      "Excellon drill file. Export the layout in one of these formats, or unpack it if it is compressed.",
      file.string());
}

Layout read_layout_file(const std::filesystem::path& file, const std::optional<std::string>& cell) {
  const LayoutFormat format = layout_format_of(file);
  const std::string origin = file.string();
  if (format == LayoutFormat::gdsii) return parse_gdsii(whole_layout_bytes(file), origin, cell, {});
  if (cell) bad_input("{}: only a GDSII file has cells. Leave out the name of the cell.", origin);
  if (format == LayoutFormat::kicad) return parse_kicad_board(whole_layout_text(file), origin);
  if (format == LayoutFormat::gerber_job) return read_job_with_its_files(file);
  if (format == LayoutFormat::excellon) return parse_drill_file(whole_layout_text(file), origin);
  return parse_gerber(whole_layout_text(file), origin, file.stem().string());
}

}  // namespace barywave
