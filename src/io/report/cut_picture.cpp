// Draws the cells that a plane cuts, coloured by their material or by the strength of a field.
#include <fmt/format.h>

#include <algorithm>

#include "core/ids.hpp"
#include "io/report/plot.hpp"
#include "io/report/svg.hpp"

namespace barywave {
namespace {

// The layout, in pixels.
constexpr int cut_width = 560;
constexpr int cut_margin = 20;
constexpr int cut_top = 32;
constexpr int cut_tallest_drawing = 330;
constexpr int cut_footer_height = 52;

/// Paths are in whole tenths of a pixel, which keeps their numbers short.
constexpr double path_units_per_pixel = 10;

/// A cut is turned on its side if it is taller than wide by more than this factor.
constexpr double tallest_aspect_ratio = 1.2;

/// Fits a cut into the picture, with its true proportions and its longer side horizontal.
class CutLayout {
 public:
  explicit CutLayout(const FieldCut& cut) : cut_(cut) {
    for (const auto& polygon : cut.polygons) {
      for (const auto& [u, v] : polygon) box_.extend(Eigen::Vector2d(u, v));
    }
    horizontal_ = box_.sizes()[1] > tallest_aspect_ratio * box_.sizes()[0] ? 1 : 0;
    scale_ = std::min((cut_width - 2 * cut_margin) / box_.sizes()[horizontal_],
                      cut_tallest_drawing / box_.sizes()[1 - horizontal_]);
  }

  /// The y coordinate of the lower edge of the drawing.
  double bottom() const { return cut_top + scale_ * box_.sizes()[1 - horizontal_]; }

  /// Draws polygon i in `colours[shades[i]]`, with one path for each colour. Without an `outline`, a stroke
  /// in the colour of the fill hides the seams between polygons.
  std::string cells(const std::vector<int>& shades, const std::vector<std::string>& colours,
                    bool outline) const {
    std::vector<std::string> paths(colours.size());
    for (std::size_t i = 0; i < shades.size(); ++i) append_polygon(paths[shades[i]], cut_.polygons[i]);
    const double cell_pixels = scale_ * std::sqrt(box_.volume() / count_of(shades));
    std::string svg =
        fmt::format(R"svg(<g transform="scale({})" stroke-linejoin="round" stroke-width="{:.1f}">)svg",
                    1 / path_units_per_pixel, outline ? std::min(5.0, cell_pixels) : 6);
    for (std::size_t k = 0; k < paths.size(); ++k) {
      if (!paths[k].empty())
        svg += fmt::format(R"(<path fill="{}" stroke="{}" d="{}"/>)", colours[k],
                           outline ? "#33415c" : colours[k], paths[k]);
    }
    return svg + "</g>";
  }

  /// The text under the drawing, which gives the range of each coordinate.
  std::string caption(const LengthUnit& unit) const {
    const auto range = [&](int k) {
      // A coordinate that is zero but for round-off is shown as zero.
      const auto shown = [&](double x) { return std::abs(x) < 1e-6 * box_.sizes()[k] ? 0 : x; };
      return fmt::format("{} from {:.4g} to {}", "xyz"[(cut_.axis + 1 + k) % 3],
                         shown(box_.min()[k]) / unit.metres, unit.text(shown(box_.max()[k])));
    };
    return svg_text(cut_width / 2.0, bottom() + 18, "middle",
                    fmt::format("across: {};  up: {}", range(horizontal_), range(1 - horizontal_)));
  }

 private:
  void append_polygon(std::string& path, const std::vector<std::array<float, 2>>& polygon) const {
    std::array<long, 2> last{};
    for (const auto& corner : polygon) {
      const double x = cut_width / 2.0 + scale_ * (corner[horizontal_] - box_.center()[horizontal_]);
      const double y = cut_top + scale_ * (box_.max()[1 - horizontal_] - corner[1 - horizontal_]);
      const std::array here = {std::lround(path_units_per_pixel * x), std::lround(path_units_per_pixel * y)};
      // The first corner is absolute, and the others are relative to the one before.
      const char command = &corner == polygon.data() ? 'M' : 'l';
      path += fmt::format("{}{} {}", command, here[0] - last[0], here[1] - last[1]);
      last = here;
    }
    path += 'z';
  }

  const FieldCut& cut_;
  Eigen::AlignedBox2d box_;
  int horizontal_ = 0;  ///< which of the cut's two coordinates runs across the picture
  double scale_ = 1;    ///< pixels per metre
};

/// A colour scale from dark blue at 0, through teal, to yellow at 1. Its lightness rises evenly.
std::string heat_colour(double fraction) {
  static const std::array<Vec3, 4> stops = {Vec3(28, 22, 72), Vec3(38, 104, 150), Vec3(64, 184, 128),
                                            Vec3(250, 232, 64)};
  const int k = std::min(static_cast<int>(3 * fraction), 2);
  return svg_colour(stops[k] + (3 * fraction - k) * (stops[k + 1] - stops[k]));
}

/// A coloured rectangle of the legend.
std::string swatch(double x, double y, double length, const std::string& colour) {
  return fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="12" fill="{}"/>)", x, y, length,
                     colour);
}

std::string plane_name(const FieldCut& cut, const LengthUnit& unit) {
  return fmt::format("{} = {}", "xyz"[cut.axis], unit.text(cut.level));
}

}  // namespace

std::string mesh_svg(const FieldCut& cut, const LengthUnit& unit) {
  const std::vector<std::string> colours = {"#e6edf7", "#f6d9a8", "#bfe3c0", "#f0bfc9", "#cfc4ee", "#b5e2ea"};
  std::vector<float> materials = cut.eps_r;
  std::ranges::sort(materials);
  materials.erase(std::unique(materials.begin(), materials.end()), materials.end());
  std::vector<int> shades;
  shades.reserve(cut.eps_r.size());
  for (const float eps_r : cut.eps_r) shades.push_back(index_of(materials, eps_r) % count_of(colours));
  const CutLayout layout(cut);
  std::string svg = svg_start(cut_width, static_cast<int>(layout.bottom()) + cut_footer_height,
                              "Mesh at " + plane_name(cut, unit)) +
                    layout.cells(shades, colours, true) + layout.caption(unit);
  constexpr int most_legend_entries = 5;
  const int shown = std::min(count_of(materials), most_legend_entries);
  for (int k = 0; k < shown; ++k) {
    const double x = cut_width / 2.0 + 100 * (k - shown / 2.0);
    svg += swatch(x, layout.bottom() + 30, 16, colours[k]) +
           svg_text(x + 20, layout.bottom() + 40, "start", fmt::format("eps_r {:.4g}", materials[k]));
  }
  return svg + "</svg>\n";
}

std::string field_svg(const FieldCut& cut, const LengthUnit& unit, const std::string& title,
                      const std::string& field_unit) {
  constexpr int shade_count = 40;
  std::vector<std::string> colours(shade_count);
  for (int k = 0; k < shade_count; ++k) colours[k] = heat_colour(k / (shade_count - 1.0));
  // The scale ends at the 99.5th percentile. With the maximum, the few cells at a sharp edge or a dipole
  // would leave all the others dark.
  std::vector<float> sorted = cut.strength;
  std::ranges::sort(sorted);
  const double full_scale = std::max<double>(sorted[sorted.size() * 199 / 200], 1e-30);
  std::vector<int> shades;
  shades.reserve(sorted.size());
  for (const float strength : cut.strength)
    shades.push_back(static_cast<int>(std::min(shade_count * strength / full_scale, shade_count - 1.0)));
  const CutLayout layout(cut);
  std::string svg = svg_start(cut_width, static_cast<int>(layout.bottom()) + cut_footer_height,
                              title + " at " + plane_name(cut, unit)) +
                    layout.cells(shades, colours, false) + layout.caption(unit);
  for (int k = 0; k < shade_count; ++k) svg += swatch(180 + 5 * k, layout.bottom() + 30, 5.5, colours[k]);
  return svg + svg_text(174, layout.bottom() + 40, "end", "0") +
         svg_text(386, layout.bottom() + 40, "start", format_with_si_prefix(full_scale, field_unit, 3)) +
         "</svg>\n";
}

}  // namespace barywave
