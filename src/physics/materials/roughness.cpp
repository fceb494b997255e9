#include "physics/materials/roughness.hpp"

#include "core/constants.hpp"

namespace barywave {
namespace {

/// In Huray's model, a perfectly conducting sphere has this many times the loss of a flat area of its size.
constexpr double sphere_loss_factor = 1.5;

/// The length L for which the argument of Hammerstad's arctangent, 1.4 (rms_height / delta)^2, equals
/// omega mu0 sigma L^2.
double hammerstad_length(const Roughness& roughness) { return std::sqrt(1.4 / 2) * roughness.rms_height; }

}  // namespace

Roughness roughness_of(const Boundary& boundary) {
  return {boundary.roughness.value_or(0), boundary.huray_roughness.value_or(HurayRoughness())};
}

std::complex<double> roughness_impedance(const Roughness& roughness, double sigma, double frequency) {
  // The propagation constant in the metal, (1 + j) / delta.
  const std::complex<double> gamma = std::sqrt(std::complex<double>(0, 2 * pi * frequency * mu0 * sigma));
  const std::complex<double> smooth_impedance = gamma / sigma;
  const std::complex<double> x = gamma * hammerstad_length(roughness);
  const std::complex<double> hammerstad =
      2 / pi * (std::log(1.0 + x) - std::log(1.0 + x * x) / 2.0 + std::atan(x));
  const std::complex<double> y = gamma * roughness.huray.radius;
  const std::complex<double> huray = sphere_loss_factor * roughness.huray.surface_ratio * y / (1.0 + y);
  return smooth_impedance * (hammerstad + huray);
}

double roughness_inductance(const Roughness& roughness) {
  const double hammerstad_depth = 4 / pi * hammerstad_length(roughness);
  const double huray_depth = sphere_loss_factor * roughness.huray.surface_ratio * roughness.huray.radius;
  return mu0 * (hammerstad_depth + huray_depth);
}

}  // namespace barywave
