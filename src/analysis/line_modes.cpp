#include "analysis/line_modes.hpp"

#include <Eigen/LU>

#include "core/constants.hpp"

namespace barywave {

// gamma is the square root of series * shunt, by Denman and Beavers' iteration. Unlike an eigendecomposition
// it is not troubled by equal velocities. The product's eigenvalues lie in the upper half plane, and are
// first turned into the right one, away from the branch cut.
LineWaves line_waves(const Eigen::MatrixXcd& series, const Eigen::MatrixXcd& shunt) {
  constexpr int most_iterations = 60;
  constexpr double settled_change = 1e-10;  // The convergence is quadratic, so the error is then round-off.
  const Eigen::MatrixXcd product = series.lazyProduct(shunt);
  const std::complex<double> scale(0, product.norm());
  Eigen::MatrixXcd root = product / scale;
  Eigen::MatrixXcd inverse_root = Eigen::MatrixXcd::Identity(root.rows(), root.cols());
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    const Eigen::MatrixXcd previous = root;
    root = (root + Eigen::MatrixXcd(inverse_root.inverse())) / 2;
    inverse_root = (inverse_root + Eigen::MatrixXcd(previous.inverse())) / 2;
    if ((root - previous).norm() < settled_change) break;
  }
  return {inverse_root.lazyProduct(series) / std::sqrt(scale), root * std::sqrt(scale)};
}

double eps_eff_of(std::complex<double> gamma, double frequency) {
  return square(gamma.imag() * c0 / (2 * pi * frequency));
}

double loss_in_db(std::complex<double> gamma) {
  constexpr double round_off = 1e-12;  // of the phase constant
  if (std::abs(gamma.real()) < round_off * gamma.imag()) return 0;
  return 20 / std::numbers::ln10 * gamma.real();
}

std::vector<ModeResult> all_modes(const ModeResults& results) {
  std::vector<ModeResult> modes = results.ports;
  for (const PairModes& pair : results.pairs) modes.insert(modes.end(), {pair.differential, pair.common});
  return modes;
}

}  // namespace barywave
