// Operations on S-parameters: renormalisation, a passivity check and TDR. Reference impedances are in ohms.
// The waves are (V +- Z I) / (2 sqrt(Z)), which are power waves where the reference Z is real.
#pragma once

#include "analysis/signals.hpp"
#include "barywave/analysis/results.hpp"

namespace barywave {

/// Converts the S-matrix of one frequency from the ports' reference impedances `from` to `to`.
Eigen::MatrixXcd renormalised(const Eigen::MatrixXcd& s, const Eigen::VectorXcd& from,
                              const Eigen::VectorXcd& to);

/// A port's reference impedance at the frequency with this index.
double reference_at(const PortResult& port, std::size_t frequency);

/// The same, with the imaginary part that it has if S follows the mode of a lossy waveguide.
Complex complex_reference_at(const PortResult& port, std::size_t frequency);

/// Renormalises `results.s` to the reference impedances of `ports`, which then replace `results.ports`.
void renormalise(Results& results, std::vector<PortResult> ports);

/// The amount by which the largest singular value of `s` exceeds one. It is zero for a passive network.
double passivity_error(const Eigen::MatrixXcd& s);

/// Time-domain reflectometry (TDR): the impedance at the time of each sample of `reflected`. The running
/// integral of the reflected wave, divided by the whole integral of the incident pulse, is the reflection of
/// a step. The impedance is NaN where the line looks like an open circuit.
Eigen::VectorXd tdr_impedance(const Eigen::VectorXd& incident, const Eigen::VectorXd& reflected,
                              double reference);

/// Differential TDR, by superposition of the separate excitations of a pair's positive port (index 0) and
/// negative port (index 1). `outgoing[i][j]` is the voltage wave out of port i when `incident` enters port j.
/// All waves have the same length, and are referred to the ports' `terminations`, which may differ.
Eigen::VectorXd differential_tdr_impedance(const Eigen::VectorXd& incident,
                                           const std::array<std::array<Eigen::VectorXd, 2>, 2>& outgoing,
                                           const std::array<double, 2>& terminations);

}  // namespace barywave
