#include <fmt/format.h>

#include "io/report/plot.hpp"

namespace barywave {
namespace {

/// A direction of the pattern's table, and its angle in the picture, clockwise from the top.
struct Bearing {
  std::size_t at;
  double degrees;
};

std::vector<Bearing> bearings_across(const FarField& far, int axis) {
  const std::size_t phis = far.phis.size(), last = far.thetas.size() - 1;
  std::vector<Bearing> bearings;
  for (std::size_t k = 0; k <= phis; ++k) {
    const double degrees = 360.0 * static_cast<double>(k) / static_cast<double>(phis);
    if (axis == 2) {
      bearings.push_back({last / 2 * phis + k % phis, 90 - degrees});
    } else {
      bearings.push_back(
          {(k <= last ? k : phis - k) * phis + (axis == 0 ? phis / 4 : 0) + (k <= last ? 0 : phis / 2),
           degrees});
    }
  }
  return bearings;
}

}  // namespace

std::string polar_svg(const FarField& far, int axis) {
  constexpr double centre_x = 185, centre_y = 185, radius = 135, range = 40;
  const double top = 5 * std::ceil(2 * std::log10(far.directivity));
  const auto place = [&](double share, double degrees) {
    return std::pair(centre_x + share * radius * std::sin(degrees * pi / 180),
                     centre_y - share * radius * std::cos(degrees * pi / 180));
  };
  std::string svg = svg_start(
      370, 370, fmt::format("Directivity in the {} plane, dBi", std::array{"yz", "xz", "xy"}[axis]));
  for (int spoke = 0; spoke < 12; ++spoke) {
    const auto [x, y] = place(1, 30 * spoke);
    svg += fmt::format(R"(<path d="M{} {}L{:.1f} {:.1f}" stroke="#e3e7ed"/>)", centre_x, centre_y, x, y);
    const char name = spoke % 6 == 0 ? "zzy"[axis] : "yxx"[axis];
    if (spoke % 3 == 0)
      svg += svg_text(place(1.1, 30 * spoke).first, place(1.08, 30 * spoke).second + 4, "middle",
                      fmt::format("{}{}", spoke < 6 ? '+' : '-', name));
  }
  for (int ring = 1; ring <= 4; ++ring) {
    svg += fmt::format(R"(<circle cx="{}" cy="{}" r="{}" fill="none" stroke="{}"/>)", centre_x, centre_y,
                       radius * ring / 4, ring == 4 ? "#8a93a2" : "#e3e7ed");
    svg += svg_text(place(ring / 4.0, 165).first, place(ring / 4.0, 165).second - 3, "middle",
                    fmt::format("{:g}", top - range * (4 - ring) / 4 + 0.0));
  }
  for (int curve = 0; curve < 3; ++curve) {
    std::string path;
    for (const auto& [at, degrees] : bearings_across(far, axis)) {
      const double power =
          (curve == 2 ? 0 : std::norm(far.e_theta[at])) + (curve == 1 ? 0 : std::norm(far.e_phi[at]));
      const auto [x, y] = place(std::max(1 + (10 * std::log10(power + 1e-30) - top) / range, 0.0), degrees);
      path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', x, y);
    }
    svg += fmt::format(R"(<path d="{}M{} 357h22" fill="none" {}/>)", path, 60 + 90 * curve,
                       std::array{R"(stroke="#0072b2" stroke-width="2.6")",
                                  R"(stroke="#e69f00" stroke-dasharray="5 4" stroke-width="1.4")",
                                  R"(stroke="#009e73" stroke-dasharray="2 3" stroke-width="1.4")"}[curve]);
    svg += svg_text(87 + 90 * curve, 361, "start", std::array{"total", "theta", "phi"}[curve]);
  }
  return svg + "</svg>\n";
}

}  // namespace barywave
