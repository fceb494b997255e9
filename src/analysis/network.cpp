#include "analysis/network.hpp"

#include <Eigen/LU>

namespace barywave {

// With V = sqrt(R) (a + b) and I = (a - b) / sqrt(R), the new waves are (V +- Z I) / (2 sqrt(Z)).
Eigen::MatrixXcd renormalised(const Eigen::MatrixXcd& s, const Eigen::VectorXd& from,
                              const Eigen::VectorXd& to) {
  if (from == to) return s;
  const Eigen::ArrayXd root = (from.array() / to.array()).sqrt();
  const Eigen::MatrixXcd same = ((root + 1 / root) / 2).matrix().cast<Complex>().asDiagonal(),
                         other = ((root - 1 / root) / 2).matrix().cast<Complex>().asDiagonal();
  return Eigen::MatrixXcd(other + same.lazyProduct(s))
      .lazyProduct(Eigen::MatrixXcd(Eigen::MatrixXcd(same + other.lazyProduct(s)).inverse()));
}

double reference_at(const PortResult& port, std::size_t frequency) {
  return port.follows_mode ? port.z0_spectrum[frequency] : port.reference;
}

void renormalise(Results& results, std::vector<PortResult> ports) {
  const auto n = static_cast<Eigen::Index>(ports.size());
  Eigen::VectorXd from(n), to(n);
  Eigen::MatrixXcd s(n, n);
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) {
    for (Eigen::Index i = 0; i < n; ++i) {
      from[i] = reference_at(results.ports[i], k);
      to[i] = reference_at(ports[i], k);
      for (Eigen::Index j = 0; j < n; ++j) s(i, j) = results.s[i][j][k];
    }
    s = renormalised(s, from, to);
    for (Eigen::Index i = 0; i < n; ++i) {
      for (Eigen::Index j = 0; j < n; ++j) results.s[i][j][k] = s(i, j);
    }
  }
  results.ports = std::move(ports);
}

Eigen::MatrixXcd shifted(const Eigen::MatrixXcd& s, const Eigen::VectorXd& radians) {
  return Eigen::MatrixXcd::NullaryExpr(s.rows(), s.cols(), [&](Eigen::Index i, Eigen::Index j) {
    return s(i, j) * std::polar(1.0, radians[i] + radians[j]);
  });
}

// The largest eigenvalue of a positive matrix is the limit of the root of the trace of its powers.
double passivity_error(const Eigen::MatrixXcd& s) {
  Eigen::MatrixXcd power = s.adjoint().lazyProduct(s);
  double logarithm = 0;
  for (int k = 1; k <= 40 && power.trace().real() > 0; ++k) {
    logarithm += std::ldexp(std::log(power.trace().real()), -k);
    power /= power.trace();
    power = power.lazyProduct(power).eval();
  }
  return std::max(std::expm1(logarithm), 0.0);
}

Eigen::VectorXd step_impedance(const Eigen::VectorXd& incident, const Eigen::VectorXd& reflected,
                               double reference) {
  Eigen::VectorXd impedance(reflected.size());
  const double whole = incident.sum();
  double sum = 0;
  for (Eigen::Index n = 0; n < reflected.size(); sum += reflected[n++]) {
    const double rho = (sum + reflected[n] / 2) / whole;
    impedance[n] = rho < 0.99 ? reference * (1 + rho) / (1 - rho) : std::nan("");
  }
  return impedance;
}

}  // namespace barywave
