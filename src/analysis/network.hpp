#pragma once

#include "analysis/signals.hpp"
#include "barywave/analysis/results.hpp"

/// One frequency's S-matrix. All references are real, and the waves are power waves.
namespace barywave {

/// The same network between other references.
Eigen::MatrixXcd renormalised(const Eigen::MatrixXcd& s, const Eigen::VectorXd& from,
                              const Eigen::VectorXd& to);

/// The impedance to which S is referred at a port, at the frequency with this index.
double reference_at(const PortResult& port, std::size_t frequency);

/// Renormalises all of S to the references of `ports`, which replace the results' own.
void renormalise(Results& results, std::vector<PortResult> ports);

/// Takes a piece of matched line of these phase lengths off each port.
Eigen::MatrixXcd shifted(const Eigen::MatrixXcd& s, const Eigen::VectorXd& radians);

/// By how much the largest singular value exceeds one, or zero.
double passivity_error(const Eigen::MatrixXcd& s);

/// A line's impedance against the time of the echo, from the pulse that went in and all that came back.
Eigen::VectorXd step_impedance(const Eigen::VectorXd& incident, const Eigen::VectorXd& reflected,
                               double reference);

}  // namespace barywave
