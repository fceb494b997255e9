#include "analysis/line_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace barywave {
namespace {

double span_of(std::span<const SamplePosition> positions) {
  const auto [low, high] = std::ranges::minmax(positions, {}, &SamplePosition::position);
  return high.position - low.position;
}

}  // namespace

Eigen::VectorXd weights_at_zero(std::span<const SamplePosition> positions) {
  const auto count = static_cast<Eigen::Index>(positions.size());
  const double span = span_of(positions);
  Eigen::MatrixXd moments(4, count);
  for (Eigen::Index k = 0; k < count; ++k) {
    const double z = positions[k].position / span, variance = positions[k].variance / square(span);
    moments.col(k) << 1, z, z * z + variance, z * z * z + 3 * z * variance;
  }
  // The least weights that meet the conditions, where far readings count as dearer than near ones.
  const Eigen::MatrixXd used = moments.topRows(std::min<Eigen::Index>(4, count));
  const Eigen::VectorXd cheapness = (moments.row(2).array() + 0.01).inverse().square();
  const Eigen::MatrixXd spread = cheapness.asDiagonal() * used.transpose();
  return spread * Eigen::MatrixXd(used * spread).ldlt().solve(Eigen::VectorXd::Unit(used.rows(), 0));
}

LineConstants fit_line(const LineReadings& voltages, const LineReadings& currents,
                       const LineConstants& guess) {
  // Lengths are in spans, currents in volts across the guessed impedance, and both are scaled to about one.
  const double span = span_of(voltages.positions);
  const Eigen::Index nv = voltages.values.size(), ni = currents.values.size();
  Eigen::VectorXcd readings(nv + ni);
  readings << voltages.values, guess.impedance * currents.values;
  readings.normalize();

  // The unknowns are V(0), I(0), and the series impedance and shunt admittance per length:
  // V(z) = V(0) cosh(g z) - Z I(0) sinh(g z) / g, with g^2 = Z Y, and I(z) alike.
  const auto model = [&](const Eigen::Vector4cd& x) {
    const Complex gamma = std::sqrt(x[2] * x[3]);
    Eigen::VectorXcd values(nv + ni);
    for (Eigen::Index k = 0; k < nv + ni; ++k) {
      const SamplePosition& spot = k < nv ? voltages.positions[k] : currents.positions[k - nv];
      const Complex phase = gamma * spot.position / span, slope = k < nv ? x[2] * x[1] : x[3] * x[0];
      values[k] = (x[k < nv ? 0 : 1] * std::cosh(phase) - slope * std::sinh(phase) / gamma) *
                  std::cosh(gamma * std::sqrt(spot.variance) / span);
    }
    return values;
  };
  Eigen::Vector4cd x(readings.head(nv).mean(), readings.tail(ni).mean(), guess.propagation * span,
                     guess.propagation * span);
  for (int iteration = 0; iteration < 12; ++iteration) {
    const Eigen::VectorXcd values = model(x);
    Eigen::MatrixX4cd jacobian(nv + ni, 4);
    for (int k = 0; k < 4; ++k)
      jacobian.col(k) = (model(x + 1e-7 * Eigen::Vector4cd::Unit(k)) - values) / 1e-7;
    x += Eigen::Matrix4cd(jacobian.adjoint().lazyProduct(jacobian))
             .ldlt()
             .solve(jacobian.adjoint().lazyProduct(readings - values));
  }
  const Complex ratio = std::sqrt(x[2] / x[3]), gamma = x[2] / ratio;
  return {guess.impedance * ratio, gamma / span, (readings - model(x)).norm() / std::abs(gamma)};
}

}  // namespace barywave
