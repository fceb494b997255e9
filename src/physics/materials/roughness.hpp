// The surface impedance that roughness adds to that of smooth metal.
//
// Hammerstad's and Huray's models give only the factor by which roughness raises the loss. Causality then
// requires an added inductance too, which slows the wave. These are the causal forms of both: Huray's by
// Bracken ("A causal Huray model for surface roughness", DesignCon 2012), and Hammerstad's by
// Dmitriev-Zdorov, Simonovich and Kochikov ("A causal conductor roughness model and its effect on
// transmission line characteristics", DesignCon 2018).
#pragma once

#include <complex>

#include "barywave/model/case.hpp"

namespace barywave {

/// The roughness of a metal surface, in one of two models. The default is a smooth surface.
struct Roughness {
  double rms_height = 0;  ///< in metres, for Hammerstad's model
  HurayRoughness huray{};

  bool is_smooth() const { return rms_height == 0 && huray.surface_ratio == 0; }
};

Roughness roughness_of(const Boundary& boundary);

/// The impedance per square, in ohms, that roughness adds to one surface of a metal of conductivity `sigma`.
/// Its real part is (K - 1) times the smooth metal's surface resistance, with the loss factor
///   K = 1 + (2 / pi) atan(1.4 (rms_height / delta)^2)                              (Hammerstad), or
///   K = 1 + 1.5 surface_ratio / (1 + delta / radius + delta^2 / (2 radius^2))      (Huray),
/// where delta is the skin depth. It is zero at DC, and is the impedance of a passive RL network.
std::complex<double> roughness_impedance(const Roughness& roughness, double sigma, double frequency);

/// The inductance per square, in henries, to which that impedance tends at low frequencies.
double roughness_inductance(const Roughness& roughness);

}  // namespace barywave
