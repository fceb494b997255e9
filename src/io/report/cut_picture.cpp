#include <fmt/format.h>

#include <algorithm>

#include "core/ids.hpp"
#include "io/report/plot.hpp"

namespace barywave {
namespace {

constexpr int picture_width = 560, margin = 20, head_room = 32, tallest = 330;

/// Paths are in tenths of a pixel, which keeps their numbers short.
constexpr double fineness = 10;

/// A cut fitted into the picture, with its longer side level and its true proportions.
class Frame {
 public:
  explicit Frame(const FieldCut& cut) : cut_(cut) {
    for (const auto& polygon : cut.polygons) {
      for (const auto& [u, v] : polygon) box_.extend(Eigen::Vector2d(u, v));
    }
    across_ = box_.sizes()[1] > 1.2 * box_.sizes()[0] ? 1 : 0;
    scale_ =
        std::min((picture_width - 2 * margin) / box_.sizes()[across_], tallest / box_.sizes()[1 - across_]);
  }

  double bottom() const { return head_room + scale_ * box_.sizes()[1 - across_]; }

  /// One path for each shade. Without an `outline`, a stroke of the fill's colour hides the seams.
  std::string cells(const std::vector<int>& shades, const std::vector<std::string>& colours,
                    bool outline) const {
    std::vector<std::string> paths(colours.size());
    for (std::size_t i = 0; i < shades.size(); ++i) append(paths[shades[i]], cut_.polygons[i]);
    const double cell_pixels = scale_ * std::sqrt(box_.volume() / count_of(shades));
    std::string svg =
        fmt::format(R"svg(<g transform="scale({})" stroke-linejoin="round" stroke-width="{:.1f}">)svg",
                    1 / fineness, outline ? std::min(5.0, cell_pixels) : 6);
    for (std::size_t k = 0; k < paths.size(); ++k) {
      if (!paths[k].empty())
        svg += fmt::format(R"(<path fill="{}" stroke="{}" d="{}"/>)", colours[k],
                           outline ? "#33415c" : colours[k], paths[k]);
    }
    return svg + "</g>";
  }

  std::string caption(const LengthUnit& unit) const {
    const auto range = [&](int k) {
      const auto shown = [&](double x) { return std::abs(x) < 1e-6 * box_.sizes()[k] ? 0 : x; };
      return fmt::format("{} from {:.4g} to {}", "xyz"[(cut_.axis + 1 + k) % 3],
                         shown(box_.min()[k]) / unit.metres, unit.text(shown(box_.max()[k])));
    };
    return svg_text(picture_width / 2.0, bottom() + 18, "middle",
                    fmt::format("across: {};  up: {}", range(across_), range(1 - across_)));
  }

 private:
  void append(std::string& path, const std::vector<std::array<float, 2>>& polygon) const {
    std::array<long, 2> last{};
    for (const auto& corner : polygon) {
      const std::array here = {
          std::lround(fineness * (picture_width / 2.0 + scale_ * (corner[across_] - box_.center()[across_]))),
          std::lround(fineness * (head_room + scale_ * (box_.max()[1 - across_] - corner[1 - across_])))};
      path +=
          fmt::format("{}{} {}", &corner == polygon.data() ? 'M' : 'l', here[0] - last[0], here[1] - last[1]);
      last = here;
    }
    path += 'z';
  }

  const FieldCut& cut_;
  Eigen::AlignedBox2d box_;
  int across_ = 0;
  double scale_ = 1;
};

/// Dark blue through teal to yellow, rising evenly in lightness.
std::string heat(double share) {
  static const std::array<Vec3, 4> stops = {Vec3(28, 22, 72), Vec3(38, 104, 150), Vec3(64, 184, 128),
                                            Vec3(250, 232, 64)};
  const int k = std::min(static_cast<int>(3 * share), 2);
  const Eigen::Vector3i colour = (stops[k] + (3 * share - k) * (stops[k + 1] - stops[k])).cast<int>();
  return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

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
  const Frame frame(cut);
  std::string svg =
      svg_start(picture_width, static_cast<int>(frame.bottom()) + 52, "Mesh at " + plane_name(cut, unit)) +
      frame.cells(shades, colours, true) + frame.caption(unit);
  const int shown = std::min(count_of(materials), 5);
  for (int k = 0; k < shown; ++k) {
    const double x = picture_width / 2.0 + 100 * (k - shown / 2.0);
    svg += swatch(x, frame.bottom() + 30, 16, colours[k]) +
           svg_text(x + 20, frame.bottom() + 40, "start", fmt::format("eps_r {:.4g}", materials[k]));
  }
  return svg + "</svg>\n";
}

std::string field_svg(const FieldCut& cut, const LengthUnit& unit, const std::string& title,
                      const std::string& field_unit) {
  constexpr int levels = 40;
  std::vector<std::string> colours(levels);
  for (int k = 0; k < levels; ++k) colours[k] = heat(k / (levels - 1.0));
  // The few cells at a sharp edge or a dipole would otherwise leave all the rest dark.
  std::vector<float> sorted = cut.strength;
  std::ranges::sort(sorted);
  const double full = std::max<double>(sorted[sorted.size() * 199 / 200], 1e-30);
  std::vector<int> shades;
  shades.reserve(sorted.size());
  for (const float strength : cut.strength)
    shades.push_back(static_cast<int>(std::min(levels * strength / full, levels - 1.0)));
  const Frame frame(cut);
  std::string svg = svg_start(picture_width, static_cast<int>(frame.bottom()) + 52,
                              title + " at " + plane_name(cut, unit)) +
                    frame.cells(shades, colours, false) + frame.caption(unit);
  for (int k = 0; k < levels; ++k) svg += swatch(180 + 5 * k, frame.bottom() + 30, 5.5, colours[k]);
  return svg + svg_text(174, frame.bottom() + 40, "end", "0") +
         svg_text(386, frame.bottom() + 40, "start", format_with_si_prefix(full, field_unit, 3)) + "</svg>\n";
}

}  // namespace barywave
