// Operations on S-parameters: renormalisation, de-embedding, a passivity check and TDR. The waves are power
// waves, and all reference impedances are real and in ohms.
#pragma once

#include "analysis/signals.hpp"
#include "barywave/analysis/results.hpp"

namespace barywave {

/// Converts the S-matrix of one frequency from the ports' reference impedances `from` to `to`.
Eigen::MatrixXcd renormalised(const Eigen::MatrixXcd& s, const Eigen::VectorXd& from,
                              const Eigen::VectorXd& to);

/// A port's reference impedance at the frequency with this index.
double reference_at(const PortResult& port, std::size_t frequency);

/// Renormalises `results.s` to the reference impedances of `ports`, which then replace `results.ports`.
void renormalise(Results& results, std::vector<PortResult> ports);

/// De-embedding: removes from each port a matched, lossless line with the electrical length `radians[port]`.
Eigen::MatrixXcd shifted(const Eigen::MatrixXcd& s, const Eigen::VectorXd& radians);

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
