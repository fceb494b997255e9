// Mathematical and physical constants.
#pragma once

#include <limits>
#include <numbers>

namespace barywave {

inline constexpr double pi = std::numbers::pi;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

// The constants of free space, from CODATA 2018.
inline constexpr double c0 = 299792458.0;            ///< speed of light, in m/s
inline constexpr double mu0 = 1.25663706212e-6;      ///< permeability, in H/m
inline constexpr double eps0 = 1 / (mu0 * c0 * c0);  ///< permittivity, in F/m
inline constexpr double eta0 = mu0 * c0;             ///< wave impedance, in ohms

constexpr double square(double x) { return x * x; }

}  // namespace barywave
