// Draws a radiation pattern in one of the three principal planes, as a polar plot in dBi.
#include <fmt/format.h>

#include "io/report/plot.hpp"
#include "io/report/svg.hpp"

namespace barywave {
namespace {

// The layout, in pixels.
constexpr int polar_size = 370;
constexpr double polar_centre = 185;
constexpr double polar_radius = 135;

/// The decibels from the centre of the plot to its rim.
constexpr double polar_range_db = 40;

/// One direction of the pattern that lies in the plane of the plot.
struct PolarSample {
  std::size_t index;  ///< in `FarField::e_theta` and `e_phi`
  double degrees;     ///< in the picture, clockwise from the top
};

/// One of the plot's curves, which shows the power in one or both components of the field.
struct PolarCurve {
  const char* name;
  bool has_theta;
  bool has_phi;
  const char* style;
};

constexpr std::array<PolarCurve, 3> polar_curves = {
    {{"total", true, true, R"(stroke="#0072b2" stroke-width="2.6")"},
     {"theta", true, false, R"(stroke="#e69f00" stroke-dasharray="5 4" stroke-width="1.4")"},
     {"phi", false, true, R"(stroke="#009e73" stroke-dasharray="2 3" stroke-width="1.4")"}}};

/// The directions once round the plane normal to `axis`. The first is repeated at the end.
std::vector<PolarSample> samples_in_plane(const FarField& far, int axis) {
  const std::size_t phi_count = far.phis.size();
  const std::size_t last_theta = far.thetas.size() - 1;
  std::vector<PolarSample> samples;
  for (std::size_t k = 0; k <= phi_count; ++k) {
    const double degrees = 360.0 * static_cast<double>(k) / static_cast<double>(phi_count);
    if (axis == 2) {
      samples.push_back({last_theta / 2 * phi_count + k % phi_count, 90 - degrees});
      continue;
    }
    // A plane through the z axis is followed down from +z at one azimuth, and back up at the opposite one.
    std::size_t theta_index = k;
    std::size_t phi_index = axis == 0 ? phi_count / 4 : 0;
    if (k > last_theta) {
      theta_index = phi_count - k;
      phi_index += phi_count / 2;
    }
    samples.push_back({theta_index * phi_count + phi_index, degrees});
  }
  return samples;
}

/// The pixel at a fraction of the plot's radius, and at an angle clockwise from the top.
Eigen::Vector2d polar_pixel(double fraction, double degrees) {
  return {polar_centre + fraction * polar_radius * std::sin(degrees * pi / 180),
          polar_centre - fraction * polar_radius * std::cos(degrees * pi / 180)};
}

/// Spokes every 30 degrees, with the names of the axes at the four that lie along them.
std::string polar_spokes(int axis) {
  const char vertical_axis = "zzy"[axis];
  const char horizontal_axis = "yxx"[axis];
  std::string svg;
  for (int degrees = 0; degrees < 360; degrees += 30) {
    const Eigen::Vector2d end = polar_pixel(1, degrees);
    svg += fmt::format(R"(<path d="M{0} {0}L{1:.1f} {2:.1f}" stroke="#e3e7ed"/>)", polar_centre, end.x(),
                       end.y());
    if (degrees % 90 != 0) continue;
    const char sign = degrees < 180 ? '+' : '-';
    const char name = degrees % 180 == 0 ? vertical_axis : horizontal_axis;
    svg += svg_text(polar_pixel(1.1, degrees).x(), polar_pixel(1.08, degrees).y() + 4, "middle",
                    fmt::format("{}{}", sign, name));
  }
  return svg;
}

/// Circles of constant directivity, labelled in dBi.
std::string polar_rings(double rim_dbi) {
  constexpr int rings = 4;
  constexpr double label_degrees = 165;
  std::string svg;
  for (int ring = 1; ring <= rings; ++ring) {
    svg += fmt::format(R"(<circle cx="{0}" cy="{0}" r="{1}" fill="none" stroke="{2}"/>)", polar_centre,
                       polar_radius * ring / rings, ring == rings ? "#8a93a2" : "#e3e7ed");
    const Eigen::Vector2d label = polar_pixel(static_cast<double>(ring) / rings, label_degrees);
    const double dbi =
        rim_dbi - polar_range_db * (rings - ring) / rings + 0.0;  // Adding zero turns -0 into 0.
    svg += svg_text(label.x(), label.y() - 3, "middle", fmt::format("{:g}", dbi));
  }
  return svg;
}

std::string polar_path(const FarField& far, int axis, const PolarCurve& curve, double rim_dbi) {
  std::string path;
  for (const auto& [index, degrees] : samples_in_plane(far, axis)) {
    double directivity = 0;
    if (curve.has_theta) directivity += std::norm(far.e_theta[index]);
    if (curve.has_phi) directivity += std::norm(far.e_phi[index]);
    const double dbi = 10 * std::log10(directivity + 1e-30);
    const Eigen::Vector2d pixel = polar_pixel(std::max(1 + (dbi - rim_dbi) / polar_range_db, 0.0), degrees);
    extend_svg_path(path, pixel.x(), pixel.y());
  }
  return path;
}

}  // namespace

std::string polar_svg(const FarField& far, int axis) {
  // The rim is the peak directivity, rounded up to a multiple of 5 dB.
  const double rim_dbi = 5 * std::ceil(2 * std::log10(far.directivity));
  const char* plane = std::array{"yz", "xz", "xy"}[axis];
  std::string svg = svg_start(polar_size, polar_size, fmt::format("Directivity in the {} plane, dBi", plane));
  svg += polar_spokes(axis);
  svg += polar_rings(rim_dbi);
  int legend_x = 60;
  for (const PolarCurve& curve : polar_curves) {
    // The path ends with the curve's short line in the legend.
    svg += fmt::format(R"(<path d="{}M{} 357h22" fill="none" {}/>)", polar_path(far, axis, curve, rim_dbi),
                       legend_x, curve.style);
    svg += svg_text(legend_x + 27, 361, "start", curve.name);
    legend_x += 90;
  }
  return svg + "</svg>\n";
}

}  // namespace barywave
