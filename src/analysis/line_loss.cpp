#include "analysis/line_loss.hpp"

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "core/units.hpp"

namespace barywave {
namespace {

/// The step of the numerical derivatives, relative to the quantity that is varied.
constexpr double derivative_step = 1e-5;

std::vector<LineWave> waves_on_line(const LineKind& kind, const Dimensions& dimensions) {
  const LineProperties line = kind.formula(dimensions);
  std::vector<LineWave> waves = {{line.impedance, line.eps_eff}};
  if (line.common) waves.push_back(*line.common);
  return waves;
}

/// The thickness of a strip, or the radius of a coax's inner conductor. It is zero for an ideally thin strip.
double metal_size(const Dimensions& dimensions) {
  for (const char* name : {"thickness", "inner_radius"}) {
    if (dimensions.contains(name)) return dimensions.at(name);
  }
  return 0;
}

double skin_depth_of(double sigma, double frequency) { return 1 / std::sqrt(pi * frequency * mu0 * sigma); }

/// For each wave, the relative growth of the inductance as the metal's surfaces recede, in 1/m.
std::vector<double> incremental_inductances(const LineKind& kind, Dimensions dimensions) {
  const double recession = derivative_step * metal_size(dimensions);
  if (recession == 0 && dimensions.contains("thickness"))
    bad_input("--sigma: the conductor loss depends on the metal's thickness. Give --thickness too.");
  if (recession == 0) {
    bad_input(
        "--sigma: the formula for a {} has no thickness, on which the conductor loss depends. Draw the line "
        "in a case, and use "
        "'barywave modes'.",
        kind.title);
  }
  dimensions["eps_r"] = 1;  // In air the impedance is proportional to the inductance.
  const std::vector<LineWave> before = waves_on_line(kind, dimensions);
  for (const Dimension& dimension : kind.dimensions)
    dimensions[dimension.name] += dimension.growth * recession;
  const std::vector<LineWave> after = waves_on_line(kind, dimensions);
  std::vector<double> growths(before.size());
  for (std::size_t k = 0; k < before.size(); ++k)
    growths[k] = (after[k].impedance / before[k].impedance - 1) / recession;
  return growths;
}

}  // namespace

std::vector<LinePropagation> line_propagation(const LineKind& kind, const Dimensions& dimensions,
                                              const LineMaterials& materials, double frequency) {
  const std::vector<LineWave> waves = waves_on_line(kind, dimensions);
  Dimensions denser = dimensions;
  denser["eps_r"] *= 1 + derivative_step;
  const std::vector<LineWave> denser_waves = waves_on_line(kind, denser);
  std::vector<double> growths;
  if (materials.sigma) growths = incremental_inductances(kind, dimensions);

  std::vector<LinePropagation> result(waves.size());
  for (std::size_t k = 0; k < waves.size(); ++k) {
    const double beta = 2 * pi * frequency * std::sqrt(waves[k].eps_eff) / c0;
    const double filling_factor = (denser_waves[k].eps_eff / waves[k].eps_eff - 1) / derivative_step;
    if (waves.size() > 1) result[k].name = k == 0 ? "odd" : "even";
    result[k].wavelength = 2 * pi / beta;
    result[k].dielectric_loss = beta / 2 * filling_factor * materials.loss_tangent;
    // R / (omega L) is the relative growth of L for a recession of half a skin depth.
    if (materials.sigma)
      result[k].conductor_loss = beta / 2 * growths[k] * skin_depth_of(*materials.sigma, frequency) / 2;
  }
  return result;
}

std::optional<std::string> thin_metal_warning(const Dimensions& dimensions, const LineMaterials& materials,
                                              double frequency) {
  constexpr double least_skin_depths = 4;  // Thinner metal is penetrated from both sides.
  if (!materials.sigma) return std::nullopt;
  const double depth = skin_depth_of(*materials.sigma, frequency);
  if (metal_size(dimensions) >= least_skin_depths * depth) return std::nullopt;
  return fmt::format(
      "the metal is under {:g} skin depths of {} thick, so the conductor loss is unreliable. Use 'barywave "
      "modes'.",
      least_skin_depths, format_with_si_prefix(depth, "m"));
}

}  // namespace barywave
