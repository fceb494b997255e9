#include "analysis/network.hpp"

#include <Eigen/LU>

namespace barywave {

// For the old reference R, V = sqrt(R) (a + b) and I = (a - b) / sqrt(R). The waves for the new reference Z
// are (V +- Z I) / (2 sqrt(Z)). With r = sqrt(R / Z) and the diagonal matrices P = (r + 1/r) / 2 and M = (r -
// 1/r) / 2,
//   S' = (M + P S) (P + M S)^-1.
Eigen::MatrixXcd renormalised(const Eigen::MatrixXcd& s, const Eigen::VectorXcd& from,
                              const Eigen::VectorXcd& to) {
  if (from == to) return s;
  const Eigen::ArrayXcd root = (from.array() / to.array()).sqrt();
  const Eigen::MatrixXcd plus = ((root + root.inverse()) / 2).matrix().asDiagonal();
  const Eigen::MatrixXcd minus = ((root - root.inverse()) / 2).matrix().asDiagonal();
  const Eigen::MatrixXcd outgoing = minus + plus.lazyProduct(s);
  const Eigen::MatrixXcd incoming = plus + minus.lazyProduct(s);
  const Eigen::MatrixXcd inverse = incoming.inverse();
  return outgoing.lazyProduct(inverse);
}

double reference_at(const PortResult& port, std::size_t frequency) {
  return port.follows_mode ? port.z0_spectrum[frequency] : port.reference;
}

Complex complex_reference_at(const PortResult& port, std::size_t frequency) {
  const bool is_complex = port.follows_mode && port.cutoff > 0 && !port.complex_z0_spectrum.empty();
  return {reference_at(port, frequency), is_complex ? port.complex_z0_spectrum[frequency].imag() : 0};
}

void renormalise(Results& results, std::vector<PortResult> ports) {
  const auto n = static_cast<Eigen::Index>(ports.size());
  Eigen::VectorXcd from(n);
  Eigen::VectorXcd to(n);
  Eigen::MatrixXcd s(n, n);
  for (std::size_t k = 0; k < results.frequencies.size(); ++k) {
    for (Eigen::Index i = 0; i < n; ++i) {
      from[i] = complex_reference_at(results.ports[i], k);
      to[i] = complex_reference_at(ports[i], k);
      for (Eigen::Index j = 0; j < n; ++j) s(i, j) = results.s[i][j][k];
    }
    s = renormalised(s, from, to);
    for (Eigen::Index i = 0; i < n; ++i) {
      for (Eigen::Index j = 0; j < n; ++j) results.s[i][j][k] = s(i, j);
    }
  }
  results.ports = std::move(ports);
}

// The largest eigenvalue of A = S^H S is the limit of trace(A^n)^(1/n). A is squared repeatedly, and rescaled
// each time, while `logarithm` accumulates the logarithm of the largest singular value of S.
double passivity_error(const Eigen::MatrixXcd& s) {
  constexpr int squarings = 40;  // Leaves an error of at most log(ports) / 2^40.
  Eigen::MatrixXcd power = s.adjoint().lazyProduct(s);
  double logarithm = 0;
  for (int k = 1; k <= squarings && power.trace().real() > 0; ++k) {
    logarithm += std::ldexp(std::log(power.trace().real()), -k);
    power /= power.trace();
    power = power.lazyProduct(power).eval();
  }
  return std::max(std::expm1(logarithm), 0.0);
}

Eigen::VectorXd tdr_impedance(const Eigen::VectorXd& incident, const Eigen::VectorXd& reflected,
                              double reference) {
  constexpr double open_circuit_reflection = 0.99;  // Above this, the impedance is mostly numerical error.
  Eigen::VectorXd impedance(reflected.size());
  const double incident_sum = incident.sum();
  double sum = 0;
  for (Eigen::Index n = 0; n < reflected.size(); ++n) {
    const double rho = (sum + reflected[n] / 2) / incident_sum;
    impedance[n] = rho < open_circuit_reflection ? reference * (1 + rho) / (1 - rho) : std::nan("");
    sum += reflected[n];
  }
  return impedance;
}

}  // namespace barywave
