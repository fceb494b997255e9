// Draws the planar engine's voltage on the signal conductor at one time, in an oblique 3-D view.
#include <fmt/format.h>

#include <numeric>

#include "core/ids.hpp"
#include "io/report/plot.hpp"
#include "io/report/svg.hpp"

namespace barywave {
namespace {

/// A colour scale from blue at -1, through pale grey at 0, to red at 1.
std::string diverging_colour(double value) {
  const Vec3 grey(232, 232, 232);
  const Vec3 blue(33, 102, 172);
  const Vec3 red(178, 24, 43);
  const Vec3& end = value < 0 ? blue : red;
  return svg_colour(grey + std::min(std::abs(value), 1.0) * (end - grey));
}

/// A view from above and a little to one side, with the conductor's longest side across the picture. The rows
/// are the directions to the right, upwards and towards the viewer.
Mat3 oblique_view(const std::vector<std::array<double, 3>>& points) {
  Box box;
  for (const auto& point : points) box.extend(to_vec(point));
  int longest = 0;
  box.sizes().maxCoeff(&longest);
  const Vec3 along = Vec3::Unit(longest);
  const Vec3 up = Vec3::Unit(longest == 2 ? 1 : 2);
  const Vec3 back = up.cross(along);
  Mat3 view;
  view.row(0) = 0.94 * along + 0.34 * back;
  view.row(1) = 0.82 * up + 0.54 * back - 0.2 * along;
  view.row(2) = 0.57 * up - 0.77 * back + 0.28 * along;
  return view;
}

/// The indices of the polygons from the farthest to the nearest, in which order they are painted.
std::vector<std::size_t> back_to_front(const ConductorVoltages& history, const Mat3& view) {
  std::vector<std::size_t> order(history.polygons.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t k) {
    const std::vector<int>& corners = history.polygons[k];
    return view.row(2).dot(to_vec(history.points[corners[0]]) + to_vec(history.points[corners[2]]));
  });
  return order;
}

/// The largest magnitude of the voltage at any time. It is never zero.
double full_scale_voltage(const ConductorVoltages& history) {
  double largest = 1e-30;
  for (const auto& values : history.voltages)
    largest = std::max<double>({largest, std::ranges::max(values), -std::ranges::min(values)});
  return largest;
}

/// The colour scale, under a drawing that ends at y = `bottom`.
std::string voltage_legend(double bottom, double full_scale) {
  constexpr int shades_per_sign = 20;
  std::string svg;
  for (int k = -shades_per_sign; k <= shades_per_sign; ++k)
    svg += fmt::format(R"(<rect x="{}" y="{:.0f}" width="4.5" height="10" fill="{}"/>)", 183 + 4 * k,
                       bottom + 16, diverging_colour(1.0 * k / shades_per_sign));
  svg += svg_text(98, bottom + 25, "end", format_with_si_prefix(-full_scale, "V", 3));
  svg += svg_text(272, bottom + 25, "start", format_with_si_prefix(full_scale, "V", 3));
  return svg;
}

}  // namespace

std::string conductor_svg(const ConductorVoltages& history, std::size_t frame) {
  // The layout, in pixels.
  constexpr int width = 370;
  constexpr int widest_drawing = 340;
  constexpr int tallest_drawing = 200;
  constexpr int top = 30;
  constexpr int legend_height = 36;

  const Mat3 view = oblique_view(history.points);
  Box projected;
  for (const auto& point : history.points) projected.extend(view * to_vec(point));
  const double scale =
      std::min(widest_drawing / projected.sizes().x(), tallest_drawing / projected.sizes().y());
  const double bottom = top + scale * projected.sizes().y();
  const double full_scale = full_scale_voltage(history);

  std::string svg = svg_start(width, static_cast<int>(bottom) + legend_height,
                              "Voltage at " + format_with_si_prefix(history.times[frame], "s", 3));
  for (const std::size_t k : back_to_front(history, view)) {
    std::string path;
    double mean_voltage = 0;
    for (const int point : history.polygons[k]) {
      const Vec3 position = view * to_vec(history.points[point]);
      extend_svg_path(path, width / 2.0 + scale * (position.x() - projected.center().x()),
                      top + scale * (projected.max().y() - position.y()));
      mean_voltage += history.voltages[frame][point] / static_cast<double>(history.polygons[k].size());
    }
    svg += fmt::format(R"(<path d="{0}z" fill="{1}" stroke="{1}" stroke-width=".5"/>)", path,
                       diverging_colour(mean_voltage / full_scale));
  }
  return svg + voltage_legend(bottom, full_scale) + "</svg>\n";
}

}  // namespace barywave
