#include "analysis/line_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

namespace barywave {
namespace {

/// The number of Gauss-Newton iterations, and the step of the finite differences in their Jacobian. The
/// unknowns are scaled, so that one step suits all lines.
constexpr int line_fit_iterations = 12;
constexpr double line_fit_difference_step = 1e-7;

/// Added to a sample's squared relative distance, so that a sample at position zero has a finite preference.
constexpr double least_squared_distance = 0.01;

/// The distance from the first sample to the last.
double span_of(std::span<const SamplePosition> positions) {
  const auto [low, high] = std::ranges::minmax(positions, {}, &SamplePosition::position);
  return high.position - low.position;
}

}  // namespace

Eigen::VectorXd weights_at_zero(std::span<const SamplePosition> positions) {
  const auto count = static_cast<Eigen::Index>(positions.size());
  const double span = span_of(positions);
  // Column k holds the averages of 1, z, z^2 and z^3 over the stretch of sample k.
  Eigen::MatrixXd moments(4, count);
  for (Eigen::Index k = 0; k < count; ++k) {
    const double z = positions[k].position / span;
    const double variance = positions[k].variance / square(span);
    moments.col(k) << 1, z, z * z + variance, z * z * z + 3 * z * variance;
  }
  // The weights w must satisfy M w = (1, 0, 0, 0) for these moments M. The solution of least weighted norm is
  // w = P M^T (M P M^T)^-1 (1, 0, 0, 0), where the diagonal matrix P prefers near samples to far ones.
  const Eigen::MatrixXd conditions = moments.topRows(std::min<Eigen::Index>(4, count));
  const Eigen::VectorXd preference = (moments.row(2).array() + least_squared_distance).inverse().square();
  const Eigen::MatrixXd weighted = preference.asDiagonal() * conditions.transpose();
  const Eigen::MatrixXd normal_matrix = conditions * weighted;
  return weighted * normal_matrix.ldlt().solve(Eigen::VectorXd::Unit(conditions.rows(), 0));
}

LineConstants fit_line(const LineReadings& voltages, const LineReadings& currents,
                       const LineConstants& guess) {
  // Lengths are divided by the span, currents are multiplied by the guessed impedance, and the vector of all
  // samples is scaled to unit norm.
  const double span = span_of(voltages.positions);
  const Eigen::Index voltage_count = voltages.values.size();
  const Eigen::Index current_count = currents.values.size();
  Eigen::VectorXcd readings(voltage_count + current_count);
  readings << voltages.values, guess.impedance * currents.values;
  readings.normalize();

  // The unknowns x are V(0), I(0), and the series impedance Z and shunt admittance Y per length. With g^2 = Z
  // Y,
  //   V(z) = V(0) cosh(g z) - Z I(0) sinh(g z) / g,
  //   I(z) = I(0) cosh(g z) - Y V(0) sinh(g z) / g.
  // The factor cosh(g sqrt(variance)) accounts for the stretch over which a sample is averaged.
  const auto model = [&](const Eigen::Vector4cd& x) {
    const Complex gamma = std::sqrt(x[2] * x[3]);
    Eigen::VectorXcd values(voltage_count + current_count);
    for (Eigen::Index k = 0; k < voltage_count + current_count; ++k) {
      const bool is_voltage = k < voltage_count;
      const SamplePosition& sample =
          is_voltage ? voltages.positions[k] : currents.positions[k - voltage_count];
      const Complex at_zero = is_voltage ? x[0] : x[1];
      const Complex slope = is_voltage ? x[2] * x[1] : x[3] * x[0];
      const Complex phase = gamma * sample.position / span;
      const Complex averaging = std::cosh(gamma * std::sqrt(sample.variance) / span);
      values[k] = (at_zero * std::cosh(phase) - slope * std::sinh(phase) / gamma) * averaging;
    }
    return values;
  };
  Eigen::Vector4cd x(readings.head(voltage_count).mean(), readings.tail(current_count).mean(),
                     guess.propagation * span, guess.propagation * span);
  for (int iteration = 0; iteration < line_fit_iterations; ++iteration) {
    const Eigen::VectorXcd values = model(x);
    Eigen::MatrixX4cd jacobian(voltage_count + current_count, 4);
    for (int k = 0; k < 4; ++k)
      jacobian.col(k) = (model(x + line_fit_difference_step * Eigen::Vector4cd::Unit(k)) - values) /
                        line_fit_difference_step;
    const Eigen::Matrix4cd normal_matrix = jacobian.adjoint().lazyProduct(jacobian);
    x += normal_matrix.ldlt().solve(jacobian.adjoint().lazyProduct(readings - values));
  }
  const Complex relative_impedance = std::sqrt(x[2] / x[3]);
  const Complex gamma = x[2] / relative_impedance;
  return {guess.impedance * relative_impedance, gamma / span, (readings - model(x)).norm() / std::abs(gamma)};
}

}  // namespace barywave
