#include "io/report/svg.hpp"

#include <fmt/format.h>

#include "io/report/html_page.hpp"

namespace barywave {

std::string svg_start(int width, int height, const std::string& title) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" role="img" )"
      R"(font-family="sans-serif" font-size="12" fill="#1c2430"><rect width="100%" height="100%" fill="#fff"/>)"
      R"(<text x="{2}" y="18" text-anchor="middle" font-weight="bold" font-size="13">{3}</text>)",
      width, height, width / 2, html_escaped(title));
}

std::string svg_text(double x, double y, std::string_view anchor, const std::string& text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     html_escaped(text));
}

void extend_svg_path(std::string& path, double x, double y) {
  const char command = path.empty() ? 'M' : 'L';
  path += fmt::format("{}{:.1f} {:.1f}", command, x, y);
}

double round_tick_step(double least_step) {
  const double decade = std::pow(10, std::floor(std::log10(least_step)));
  for (const double multiple : {1, 2, 5}) {
    if (least_step <= multiple * decade) return decade * multiple;
  }
  return decade * 10;
}

std::string svg_colour(const Vec3& rgb) {
  const Eigen::Vector3i bytes = rgb.cast<int>();
  return fmt::format("#{:02x}{:02x}{:02x}", bytes[0], bytes[1], bytes[2]);
}

}  // namespace barywave
