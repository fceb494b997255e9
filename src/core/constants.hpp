#pragma once

#include <limits>
#include <numbers>

namespace barywave {

inline constexpr double pi = std::numbers::pi;
inline constexpr double infinity = std::numeric_limits<double>::infinity();

// SI, CODATA 2018.
inline constexpr double c0 = 299792458.0;
inline constexpr double mu0 = 1.25663706212e-6;
inline constexpr double eps0 = 1 / (mu0 * c0 * c0);
inline constexpr double eta0 = mu0 * c0;

constexpr double square(double x) { return x * x; }

}  // namespace barywave
