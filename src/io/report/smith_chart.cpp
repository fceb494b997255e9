#include <fmt/format.h>

#include "io/report/plot.hpp"

namespace barywave {

std::string smith_svg(const std::string& title, const std::vector<double>& frequencies,
                      const Spectrum& reflection) {
  constexpr double centre_x = 280, centre_y = 180, radius = 140;
  const auto place = [&](std::complex<double> s) {
    return std::pair(centre_x + radius * s.real(), centre_y - radius * s.imag());
  };
  const auto path = [&](const Spectrum& points, std::string_view colour, double thickness) {
    std::string d;
    for (const auto& s : points)
      d += fmt::format("{}{:.1f} {:.1f}", d.empty() ? 'M' : 'L', place(s).first, place(s).second);
    return fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}"/>)", d, colour, thickness);
  };
  const auto reflection_of = [](double r, double x) {
    return (std::complex(r, x) - 1.0) / (std::complex(r, x) + 1.0);
  };
  std::string svg = svg_start(560, 350, title);
  for (const double value : {0.0, 0.2, 0.5, 1.0, 2.0, 5.0}) {
    std::array<Spectrum, 3> curves;
    for (int k = -60; k <= 60; ++k) {
      const double far = (1 + value) * std::tan(k * pi / 120.01);
      curves[0].push_back(reflection_of(value, far));
      for (int side = 1; side <= 2 && k >= 0; ++side)
        curves[side].push_back(reflection_of(far, side == 1 ? value : -value));
    }
    for (const Spectrum& curve : curves) svg += path(curve, value == 0 ? "#8a93a2" : "#d8dde5", 1);
    if (value == 0) continue;
    svg += svg_text(place(reflection_of(value, 0)).first + 2, centre_y + 13, "start",
                    fmt::format("{:g}", value));
    for (const double x : {value, -value})
      svg += svg_text(place(1.11 * reflection_of(0, x)).first, place(1.06 * reflection_of(0, x)).second + 4,
                      "middle", fmt::format("{:+g}j", x));
  }
  svg += path(reflection, "#0072b2", 1.8);
  for (const bool last : {false, true}) {
    const auto [x, y] = place(last ? reflection.back() : reflection.front());
    const std::string dot = fmt::format(R"(r="4" stroke="#0072b2" fill="{}"/>)", last ? "#0072b2" : "#fff");
    svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" {}<circle cx="460" cy="{}" {})", x, y, dot,
                       last ? 320 : 300, dot);
    svg += svg_text(470, last ? 324 : 304, "start",
                    format_with_si_prefix(last ? frequencies.back() : frequencies.front(), "Hz"));
  }
  return svg + "</svg>\n";
}

}  // namespace barywave
