#include <fmt/format.h>

#include <numeric>

#include "core/ids.hpp"
#include "io/report/plot.hpp"

namespace barywave {
namespace {

/// Blue through pale grey to red.
std::string signed_colour(double share) {
  const Vec3 middle(232, 232, 232), end = share < 0 ? Vec3(33, 102, 172) : Vec3(178, 24, 43);
  const Eigen::Vector3i colour = (middle + std::min(std::abs(share), 1.0) * (end - middle)).cast<int>();
  return fmt::format("#{:02x}{:02x}{:02x}", colour[0], colour[1], colour[2]);
}

}  // namespace

std::string conductor_svg(const ConductorVoltages& history, std::size_t frame) {
  constexpr int pixels = 370, tallest = 200, top = 30, levels = 20;
  Box box;
  for (const auto& point : history.points) box.extend(to_vec(point));
  // Seen from above and a little to one side, with the longest side across.
  int longest = 0;
  box.sizes().maxCoeff(&longest);
  const Vec3 along = Vec3::Unit(longest), up = Vec3::Unit(longest == 2 ? 1 : 2), back = up.cross(along);
  Mat3 view;
  view << (0.94 * along + 0.34 * back).transpose(), (0.82 * up + 0.54 * back - 0.2 * along).transpose(),
      (0.57 * up - 0.77 * back + 0.28 * along).transpose();
  Box seen;
  for (const auto& point : history.points) seen.extend(view * to_vec(point));
  const double scale = std::min((pixels - 30) / seen.sizes().x(), tallest / seen.sizes().y()),
               bottom = top + scale * seen.sizes().y();
  double full = 1e-30;
  for (const auto& values : history.voltages)
    full = std::max<double>({full, std::ranges::max(values), -std::ranges::min(values)});

  std::vector<std::size_t> order(history.polygons.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t k) {
    return view.row(2).dot(to_vec(history.points[history.polygons[k][0]]) +
                           to_vec(history.points[history.polygons[k][2]]));
  });
  std::string svg = svg_start(pixels, static_cast<int>(bottom) + 36,
                              "Voltage at " + format_with_si_prefix(history.times[frame], "s", 3));
  for (const std::size_t k : order) {
    std::string path;
    double mean = 0;
    for (const int point : history.polygons[k]) {
      const Vec3 at = view * to_vec(history.points[point]);
      path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L',
                          pixels / 2.0 + scale * (at.x() - seen.center().x()),
                          top + scale * (seen.max().y() - at.y()));
      mean += history.voltages[frame][point] / static_cast<double>(history.polygons[k].size());
    }
    svg += fmt::format(R"(<path d="{0}z" fill="{1}" stroke="{1}" stroke-width=".5"/>)", path,
                       signed_colour(mean / full));
  }
  for (int k = -levels; k <= levels; ++k)
    svg += fmt::format(R"(<rect x="{}" y="{:.0f}" width="4.5" height="10" fill="{}"/>)", 183 + 4 * k,
                       bottom + 16, signed_colour(1.0 * k / levels));
  return svg + svg_text(98, bottom + 25, "end", format_with_si_prefix(-full, "V", 3)) +
         svg_text(272, bottom + 25, "start", format_with_si_prefix(full, "V", 3)) + "</svg>\n";
}

}  // namespace barywave
