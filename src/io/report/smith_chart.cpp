// Draws a reflection coefficient on a Smith chart.
#include <fmt/format.h>

#include "io/report/plot.hpp"
#include "io/report/svg.hpp"

namespace barywave {
namespace {

// The layout, in pixels.
constexpr int smith_width = 560;
constexpr int smith_height = 350;
constexpr double smith_centre_x = 280;
constexpr double smith_centre_y = 180;
constexpr double smith_radius = 140;

double smith_x(std::complex<double> reflection) { return smith_centre_x + smith_radius * reflection.real(); }
double smith_y(std::complex<double> reflection) { return smith_centre_y - smith_radius * reflection.imag(); }

/// The reflection coefficient of a normalised impedance.
std::complex<double> reflection_of(double resistance, double reactance) {
  const std::complex impedance(resistance, reactance);
  return (impedance - 1.0) / (impedance + 1.0);
}

std::string smith_curve(const Spectrum& reflections, std::string_view colour, double thickness) {
  std::string path;
  for (const auto& reflection : reflections) extend_svg_path(path, smith_x(reflection), smith_y(reflection));
  return fmt::format(R"(<path d="{}" fill="none" stroke="{}" stroke-width="{}"/>)", path, colour, thickness);
}

/// The circle of normalised resistance `value`, and the arcs of the reactances `value` and `-value`, with
/// labels.
std::string smith_grid_lines(double value) {
  constexpr int points_per_side = 60;
  constexpr double steps_in_half_turn = 120.01;  // Just over twice that, so that the tangent stays finite.
  Spectrum circle;
  Spectrum inductive_arc;
  Spectrum capacitive_arc;
  for (int k = -points_per_side; k <= points_per_side; ++k) {
    // The tangent spaces the points evenly around the circle.
    const double varying_part = (1 + value) * std::tan(k * pi / steps_in_half_turn);
    circle.push_back(reflection_of(value, varying_part));
    if (k < 0) continue;
    inductive_arc.push_back(reflection_of(varying_part, value));
    capacitive_arc.push_back(reflection_of(varying_part, -value));
  }
  const char* colour = value == 0 ? "#8a93a2" : "#d8dde5";
  std::string svg = smith_curve(circle, colour, 1) + smith_curve(inductive_arc, colour, 1) +
                    smith_curve(capacitive_arc, colour, 1);
  if (value == 0) return svg;
  svg += svg_text(smith_x(reflection_of(value, 0)) + 2, smith_centre_y + 13, "start",
                  fmt::format("{:g}", value));
  for (const double reactance : {value, -value}) {
    const std::complex<double> on_rim = reflection_of(0, reactance);
    svg += svg_text(smith_x(1.11 * on_rim), smith_y(1.06 * on_rim) + 4, "middle",
                    fmt::format("{:+g}j", reactance));
  }
  return svg;
}

/// A dot on one end of the curve, and the same dot in the legend beside its frequency.
std::string smith_marker(std::complex<double> reflection, double frequency, std::string_view fill,
                         int legend_y) {
  const std::string style = fmt::format(R"(r="4" stroke="#0072b2" fill="{}")", fill);
  std::string svg =
      fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" {}/>)", smith_x(reflection), smith_y(reflection), style);
  svg += fmt::format(R"(<circle cx="460" cy="{}" {}/>)", legend_y, style);
  return svg + svg_text(470, legend_y + 4, "start", format_with_si_prefix(frequency, "Hz"));
}

}  // namespace

std::string smith_svg(const std::string& title, const std::vector<double>& frequencies,
                      const Spectrum& reflection) {
  std::string svg = svg_start(smith_width, smith_height, title);
  for (const double value : {0.0, 0.2, 0.5, 1.0, 2.0, 5.0}) svg += smith_grid_lines(value);
  svg += smith_curve(reflection, "#0072b2", 1.8);
  svg += smith_marker(reflection.front(), frequencies.front(), "#fff", 300);
  svg += smith_marker(reflection.back(), frequencies.back(), "#0072b2", 320);
  return svg + "</svg>\n";
}

}  // namespace barywave
