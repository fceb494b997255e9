#include "layout/gerber/drill_placement.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/names.hpp"
#include "layout/gerber/area_index.hpp"
#include "layout/gerber/drill_format.hpp"
#include "layout/gerber/drill_program.hpp"
#include "layout/gerber/excellon_reader.hpp"
#include "layout/gerber/pad_centres.hpp"

namespace barywave {
namespace excellon {
namespace {

/// Fewer holes than this can fit the pads by chance.
constexpr std::size_t fewest_convincing_hits = 4;

Vec2 middle_of(const Hole& hole) { return (hole.from + hole.to) / 2; }

std::vector<Vec2> middles_of(const std::vector<Hole>& holes) {
  std::vector<Vec2> points(holes.size());
  std::ranges::transform(holes, points.begin(), middle_of);
  return points;
}

class DrillPlacement {
 public:
  DrillPlacement(std::string_view text, const DrillFile& drill, const std::string& where,
                 const LengthUnit& unit, Layout& layout)
      : text_(text),
        drill_(drill),
        subject_(fmt::format("{}: the drill file {}", where, one_line(drill.file.filename().string()))),
        offset_(drill.offset[0], drill.offset[1]),
        unit_(unit),
        layout_(layout),
        centres_(layout) {}

  void add_holes() {
    if (!is_excellon(text_))
      bad_input("{} is not an Excellon file. Export the holes in that format.", subject_);
    const StatedFormat stated = format_with_keys();
    const std::optional<gerber::DigitFormat> format = stated.if_certain();
    if (!format) refuse_ambiguous(stated);
    Drilling drilling = read(stated, *format);
    const auto [top, bottom] = layers_reached(drilling.span);
    std::vector<Hole> plated;
    for (Hole& hole : drilling.holes) {
      hole.top_layer = top;
      hole.bottom_layer = bottom;
      if (hole.plated) plated.push_back(hole);
    }
    if (!plated.empty()) check_positions(plated);
    if (drilling.holes.empty()) layout_.notes.push_back(subject_ + " has no holes.");
    std::ranges::move(drilling.holes, std::back_inserter(layout_.holes));
  }

 private:
  StatedFormat format_with_keys() const {
    StatedFormat stated = stated_format(text_, drill_.file);
    if (drill_.format && !stated.set_digits(*drill_.format))
      bad_input("{} has format = {}. Give the digits before and after the decimal point, such as \"2.4\".",
                subject_, gerber::excerpt(*drill_.format));
    if (drill_.omitted_zeros) stated.omitted = drill_.omitted_zeros;
    return stated;
  }

  Drilling read(const StatedFormat& stated, const gerber::DigitFormat& format) const {
    Drilling drilling = run_drill_program(text_, drill_.file.string(), stated.unit, format);
    for (Hole& hole : drilling.holes) {
      hole.from += offset_;
      hole.to += offset_;
      hole.plated = drill_.plated.value_or(hole.plated);
    }
    return drilling;
  }

  /// Rounded to a micrometre.
  std::string pair_text(const Vec2& point) const {
    const auto value = [&](double metres) { return std::round(metres * 1e6) / 1e6 / unit_.metres + 0.0; };
    return fmt::format("{:.9g}, {:.9g}", value(point.x()), value(point.y()));
  }

  std::string offset_key(const OffsetFit& fit) const {
    return fmt::format("offset = [{}]", pair_text(offset_ + fit.offset));
  }

  /// The holes under each format that gives any. A wrong format can put them out of range.
  std::vector<std::pair<gerber::DigitFormat, std::vector<Vec2>>> readings(const StatedFormat& stated) const {
    std::vector<std::pair<gerber::DigitFormat, std::vector<Vec2>>> result;
    std::string first_error;
    for (const gerber::DigitFormat& format : stated.candidates()) {
      try {
        std::vector<Vec2> points = middles_of(read(stated, format).holes);
        const auto is_same = [&](const auto& other) { return other.second == points; };
        if (std::ranges::none_of(result, is_same)) result.emplace_back(format, std::move(points));
      } catch (const InputError& error) {
        if (first_error.empty()) first_error = error.what();
      }
    }
    if (result.empty()) throw InputError(first_error);
    return result;
  }

  std::string format_advice(const StatedFormat& stated) const {
    const auto options = readings(stated);
    const std::size_t count = options.front().second.size();
    std::size_t most_hits = 0;
    std::string keys;
    for (const auto& [format, points] : options) {
      const std::size_t hits = centres_.hits(points, Vec2::Zero());
      if (hits <= most_hits) continue;
      most_hits = hits;
      keys = keys_of(format);
    }
    for (const auto& [format, points] : options) {
      if (2 * most_hits > count) break;
      const OffsetFit fit = centres_.best_offset(points);
      if (fit.hits < fewest_convincing_hits || fit.hits <= 2 * most_hits || 2 * fit.hits <= count) continue;
      most_hits = fit.hits;
      keys = keys_of(format) + ", " + offset_key(fit);
    }
    if (most_hits == 0)
      return "None of the usual formats puts its holes on pads, so look them up in the settings of the "
             "export.";
    return fmt::format("With {}, {} of its {} holes lie on pads.", keys, most_hits, count);
  }

  [[noreturn]] void refuse_ambiguous(const StatedFormat& stated) const {
    bad_input("{} does not state its number format in full. Give `format` and `omitted_zeros`. {}", subject_,
              format_advice(stated));
  }

  std::size_t layer_index(const std::string& name) const {
    std::vector<std::string> names(layout_.layers.size());
    std::ranges::transform(layout_.layers, names.begin(), &LayoutLayer::name);
    const auto found = std::ranges::find(names, name);
    if (found == names.end())
      bad_input("{} has \"{}\" in `layers`, which is not a metal layer. {}", subject_, one_line(name),
                suggestion(name, names));
    return found - names.begin();
  }

  /// The names of the uppermost and the lowest layer, which are empty for through holes.
  std::pair<std::string, std::string> layers_reached(const std::optional<LayerSpan>& span) {
    const std::vector<LayoutLayer>& layers = layout_.layers;
    if (!drill_.layers.empty()) {
      if (drill_.layers.size() != 2 || drill_.layers[0] == drill_.layers[1])
        bad_input("{} needs two names in `layers`: the uppermost and the lowest metal layer.", subject_);
      const std::size_t one = layer_index(drill_.layers[0]);
      const std::size_t other = layer_index(drill_.layers[1]);
      return {layers[std::min(one, other)].name, layers[std::max(one, other)].name};
    }
    if (!span) return {};
    if (span->first < 1 || static_cast<std::size_t>(span->last) > layers.size())
      bad_input("{} has blind or buried holes. Name the uppermost and the lowest metal layer in `layers`.",
                subject_);
    const std::string& top = layers[span->first - 1].name;
    const std::string& bottom = layers[span->last - 1].name;
    layout_.notes.push_back(
        fmt::format("{} joins the board's layers {} and {}, which are taken to be {} and {}.", subject_,
                    span->first, span->last, top, bottom));
    return {top, bottom};
  }

  std::vector<Hole> off_copper(std::vector<Hole> holes) const {
    // A pad may be drawn as a ring that starts at the hole's wall, or just beyond it.
    constexpr double reach_per_diameter = 0.55;
    for (const LayoutLayer& layer : layout_.layers) {
      if (holes.empty()) break;
      const gerber::AreaIndex copper(layer.polygons);
      std::erase_if(holes, [&](const Hole& hole) {
        return copper.reaches(middle_of(hole), reach_per_diameter * hole.diameter);
      });
    }
    return holes;
  }

  void check_positions(const std::vector<Hole>& holes) {
    const std::vector<Vec2> points = middles_of(holes);
    const std::size_t count = holes.size();
    const std::size_t hits = centres_.hits(points, Vec2::Zero());
    // A search is worth its time only if it could gain more than a tenth of the holes.
    const std::size_t tenth = count / 10;
    OffsetFit fit;
    if (count - hits > tenth) fit = centres_.best_offset(points);
    const bool fits_better = fit.hits >= fewest_convincing_hits && fit.hits > 2 * hits + tenth;
    const bool fits_most = 2 * fit.hits > count;
    std::string advice =
        "Check its `offset` and its number format. If they are not plated, set plated = false.";
    if (fits_better || (fits_most && fit.is_unique && fit.hits > hits))
      advice =
          fmt::format("Its origin seems to differ from that of the Gerber files: {} puts {} of {} on pads.",
                      offset_key(fit), fit.hits, count);
    const auto finding = [&](std::string_view what, std::size_t misses) {
      return fmt::format("{} has plated holes that miss {} ({} of {}).", subject_, what, misses, count);
    };

    // A hole in the middle of a clearance is in its place, even if no layer of the case has a pad for it.
    const std::vector<Vec2> bare = middles_of(off_copper(holes));
    const std::size_t strays = bare.size() - centres_.hits(bare, Vec2::Zero());
    if (2 * strays > count) bad_input("{} {}", finding("the copper", bare.size()), advice);
    const std::string off_centre = finding("the centres of the pads", count - hits) + " " + advice;
    if (fits_better && fits_most) throw InputError(off_centre);
    // In a regular row that is shifted by one place, most holes still lie on pads.
    const bool is_shifted_row = fit.hits == count && fit.hits >= fewest_convincing_hits;
    if (fits_better || is_shifted_row || hits == 0)
      layout_.warnings.push_back(
          off_centre + (bare.empty() && !fits_better ? " Vias that need no pads can stay as they are." : ""));
    if (!bare.empty())
      layout_.warnings.push_back(fmt::format("{} The first is at ({}) {}.",
                                             finding("the copper", bare.size()), pair_text(bare.front()),
                                             unit_.name));
  }

  std::string_view text_;
  const DrillFile& drill_;
  std::string subject_;  ///< the start of every message
  Vec2 offset_;
  const LengthUnit& unit_;
  Layout& layout_;
  PadCentres centres_;
};

}  // namespace
}  // namespace excellon

void add_drill_holes(std::string_view text, const DrillFile& drill, const std::string& where,
                     const LengthUnit& unit, Layout& layout) {
  excellon::DrillPlacement(text, drill, where, unit, layout).add_holes();
}

}  // namespace barywave
