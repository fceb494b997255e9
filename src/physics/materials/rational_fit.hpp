// Fits passive RLC networks to the frequency response of lossy metal and of lossy dielectrics. The engines
// step these networks in time. No element is negative, so a fit cannot make a run unstable.
#pragma once

#include "barywave/model/case.hpp"
#include "core/admittance.hpp"
#include "physics/materials/roughness.hpp"

namespace barywave {

struct RationalFit {
  Admittance admittance;
  double error = 0;  ///< the largest relative error over the band
};

/// The band's first frequency above zero, in hertz. Fits are valid from there to the top of the band.
double lowest_frequency(const Band& band);

/// The exact admittance per square, in siemens, of a metal plate with the skin effect:
///   Y = sigma t tanh(x) / x,    x = sqrt(j omega mu0 sigma) t / sides.
/// `sides` is 1 for an outer wall, and 2 for an inner sheet with the same field on both sides.
std::complex<double> sheet_admittance(double sigma, double thickness, int sides, double frequency);

/// Fits `sheet_admittance` over the band and at DC. It uses a plain conductance for a thin film, Lauer and
/// Wolff's two RL branches where they are within 0.8 %, and otherwise the fewest branches that reach 0.8 %.
/// Roughness adds its impedance in series on each side.
RationalFit fit_sheet(double sigma, double thickness, int sides, const Band& band,
                      const Roughness& roughness = {});

/// Fits the odd admittance per square of a plate with fields on both sides: the mean of the tangential H on
/// its two sides, over the jump of the tangential E across it. With the metal's wave impedance eta and
/// propagation constant gamma, and the impedance Zr that roughness adds on each side, it is
///   Y = 1 / (2 (eta tanh(gamma t / 2) + Zr)).
/// One branch is a pure inductor, so the jump vanishes at DC.
RationalFit fit_odd_admittance(double sigma, double thickness, const Band& band,
                               const Roughness& roughness = {});

/// Fits the surface impedance of an outer wall. The result's `admittance` then stands for an impedance, in
/// ohms.
RationalFit fit_wall_impedance(double sigma, double thickness, const Band& band,
                               const Roughness& roughness = {});

/// A material's permittivity along each axis, as eps0 * eps_r + scale * admittance / (j omega).
struct Dispersion {
  Admittance admittance;  ///< in S/m
  Triple scale{1, 1, 1};
  Triple eps_r{};    ///< at infinite frequency
  double error = 0;  ///< the largest relative error of a fitted loss tangent
};

/// Whether the material's `at` is given, and lies where the fits are valid.
bool is_measured_in_band(const Material& material, const Band& band);

/// The material's `eps_r`, carried from the frequency at which it was measured to `frequency`, in hertz, at a
/// constant loss tangent. Poles are not included.
Triple eps_r_at(const Material& material, const Band& band, double frequency);

/// Debye, Drude and Lorentz poles become one branch each. A loss tangent is fitted with Debye poles, so that
/// the material has its given permittivity at the frequency `at`, by default the centre of the band.
Dispersion dispersion_of(const Material& material, const Band& band);

}  // namespace barywave
