#include "physics/ports/line_matrices.hpp"

#include <algorithm>
#include <cmath>

namespace barywave {

SingleLine line_among_grounded(const LineMatrices& lines, int line) {
  const std::complex<double> series = 1.0 / inverse_of(lines.series)(line, line);
  const std::complex<double> impedance = std::sqrt(series / lines.shunt(line, line));
  return {series / impedance, impedance};
}

// The chain matrix is an exponential. Its Taylor series is summed for a short piece, which is then doubled.
void move_along(const LineMatrices& lines, const Vector& distances, ComplexMatrix& voltages,
                ComplexMatrix& currents) {
  constexpr int taylor_terms = 14;  // They reach round-off for a piece of half a radian.
  if (distances.isZero(0)) return;
  const Eigen::Index n = distances.size();
  ComplexMatrix exponent = ComplexMatrix::Zero(2 * n, 2 * n);
  exponent.topRightCorner(n, n) = -(distances.cast<std::complex<double>>().asDiagonal() * lines.series);
  exponent.bottomLeftCorner(n, n) = -(distances.cast<std::complex<double>>().asDiagonal() * lines.shunt);
  const double radians = std::sqrt(exponent.topRows(n).norm() * exponent.bottomRows(n).norm());
  const int doublings = std::ilogb(std::max(radians, 0.25)) + 2;

  ComplexMatrix term = ComplexMatrix::Identity(2 * n, 2 * n);
  ComplexMatrix chain = term;
  for (int k = 1; k <= taylor_terms; ++k) {
    term = times(term, exponent) / std::ldexp(k, doublings);
    chain += term;
  }
  for (int k = 0; k < doublings; ++k) chain = times(chain, chain);

  ComplexMatrix state(2 * n, voltages.cols());
  state << voltages, currents;
  state = times(chain, state);
  voltages = state.topRows(n);
  currents = state.bottomRows(n);
}

}  // namespace barywave
