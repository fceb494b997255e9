#pragma once

#include "barywave/model/case.hpp"
#include "core/admittance.hpp"

/// Passive circuits that stand for lossy metal and dielectrics over a band.
namespace barywave {

struct Fit {
  Admittance admittance;
  double error = 0;  ///< the largest, relative
};

/// Fits hold from the band's first frequency above zero.
double lowest_frequency(const Band& band);

/// The exact admittance of a square of a plate whose current may vary only through its thickness. A wall of
/// the domain is driven from one side; an inner sheet from both alike.
std::complex<double> sheet_admittance(double sigma, double thickness, int sides, double frequency);

/// Lauer and Wolff's two R-L branches where they are within 0.8 %, or else as few as are. Exact at DC to that
/// too.
Fit fit_sheet(double sigma, double thickness, int sides, const Band& band);

/// A wall's impedance, by the same means: the branches' "admittance" is then in ohms.
Fit fit_wall_impedance(double sigma, double thickness, const Band& band);

/// The branches of a material's poles and loss tangent, in S/m, and what is left of its relative
/// permittivity.
struct Dispersion {
  Admittance admittance;
  Triple scale{1, 1, 1};  ///< of the admittance along each axis
  Triple eps_r{};         ///< at infinite frequency
  double error = 0;
};

Dispersion dispersion_of(const Material& material, const Band& band);

}  // namespace barywave
