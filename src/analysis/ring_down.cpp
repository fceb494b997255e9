#include "analysis/ring_down.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>

namespace barywave {
namespace {

/// The cost of a fit grows as the cube of the pencil's length, which also bounds the number of poles.
constexpr Eigen::Index longest_pencil = 200;

/// A pole's magnitude per sample is kept in this range, so that its logarithm and its spectrum are finite.
constexpr double least_pole_magnitude = 1e-6;
constexpr double greatest_pole_magnitude = 1 - 1e-12;

/// Tikhonov regularisation of the amplitudes. It is below the noise of any record, and only decides between
/// poles that the record cannot tell apart.
constexpr double amplitude_regularisation = 1e-9;

/// The eigenvalue problems and the least squares take about this many operations for each cube of the
/// pencil's length.
constexpr double operations_per_cubed_length = 30;

/// Half of the record is the length that is least sensitive to noise.
Eigen::Index pencil_length(Eigen::Index samples) { return std::min(samples / 2, longest_pencil); }

/// An orthonormal basis of the stretches of the signals that are one pencil long, without the noise. These
/// are the leading singular vectors of the signals' stacked Hankel matrices, found from their Gram matrix.
Eigen::MatrixXd signal_subspace(const Eigen::MatrixXd& samples, double noise_level) {
  const Eigen::Index length = pencil_length(samples.cols());
  const Eigen::MatrixXd products = samples.transpose() * samples;
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(length, length);
  for (Eigen::Index shift = 0; shift + length <= samples.cols(); ++shift)
    gram += products.block(shift, shift, length, length);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(gram);
  const Eigen::VectorXd& powers = solver.eigenvalues();
  const Eigen::Index above_noise = (powers.array() > noise_level * noise_level * powers[length - 1]).count();
  // The shift by one sample must remain overdetermined.
  return solver.eigenvectors().rightCols(std::min(above_noise, length - 2));
}

Eigen::MatrixXd regularised_least_squares(const Eigen::MatrixXd& matrix, const Eigen::MatrixXd& targets) {
  const Eigen::Index unknowns = matrix.cols();
  Eigen::MatrixXd left = Eigen::MatrixXd::Zero(matrix.rows() + unknowns, unknowns);
  left.topRows(matrix.rows()) = matrix;
  left.bottomRows(unknowns).diagonal().setConstant(amplitude_regularisation);
  Eigen::MatrixXd right = Eigen::MatrixXd::Zero(left.rows(), targets.cols());
  right.topRows(targets.rows()) = targets;
  return left.householderQr().solve(right);
}

}  // namespace

RingDown RingDown::with_origin(double time) const {
  RingDown result{poles, amplitudes, time};
  for (Eigen::Index k = 0; k < poles.size(); ++k)
    result.amplitudes.col(k) *= std::exp(poles[k] * (time - origin));
  return result;
}

RingDown RingDown::signals(Eigen::Index first, Eigen::Index count) const {
  return {poles, amplitudes.middleRows(first, count), origin};
}

Eigen::MatrixXd RingDown::samples(const TimeAxis& times, Eigen::Index count) const {
  Eigen::ArrayXXcd terms = with_origin(times.start).amplitudes;
  const Eigen::ArrayXcd factors = (poles.array() * times.step).exp();
  Eigen::MatrixXd result(amplitudes.rows(), count);
  for (Eigen::Index n = 0; n < count; ++n) {
    result.col(n) = terms.real().rowwise().sum();
    terms.rowwise() *= factors.transpose();
  }
  return result;
}

// Each term is half the sum of an exponential and its conjugate, and each of those gives a geometric series.
Eigen::MatrixXcd RingDown::spectra(const TimeAxis& times, const std::vector<double>& frequencies) const {
  const Eigen::MatrixXcd first_terms = with_origin(times.start).amplitudes;
  const Eigen::MatrixXcd conjugate_terms = first_terms.conjugate();
  const Eigen::ArrayXcd factors = (poles.array() * times.step).exp();
  Eigen::MatrixXcd result(amplitudes.rows(), static_cast<Eigen::Index>(frequencies.size()));
  for (Eigen::Index k = 0; k < result.cols(); ++k) {
    const double omega = 2 * pi * frequencies[k];
    const Complex delay = std::polar(1.0, -omega * times.step);
    const Eigen::VectorXcd series = (1.0 - delay * factors).inverse();
    const Eigen::VectorXcd conjugate_series = (1.0 - delay * factors.conjugate()).inverse();
    result.col(k) = first_terms * series + conjugate_terms * conjugate_series;
    result.col(k) *= std::polar(times.step / 2, -omega * times.start);
  }
  return result;
}

Eigen::VectorXcd common_poles(const Eigen::MatrixXd& samples, double interval, double noise_level) {
  const Eigen::MatrixXd basis = signal_subspace(samples, noise_level);
  if (basis.cols() == 0) return {};
  const Eigen::Index rows = basis.rows() - 1;
  const Eigen::MatrixXd shift = regularised_least_squares(basis.topRows(rows), basis.bottomRows(rows));
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(shift, /*computeEigenvectors=*/false);
  if (solver.info() != Eigen::Success) return {};
  std::vector<Complex> poles;
  for (const Complex& factor : solver.eigenvalues()) {
    if (factor.imag() < 0) continue;
    // A passive system cannot grow, so a pole outside the unit circle is reflected into it.
    const double reflected = std::min(std::abs(factor), 1 / std::abs(factor));
    const double magnitude = std::clamp(reflected, least_pole_magnitude, greatest_pole_magnitude);
    poles.emplace_back(std::log(magnitude) / interval, std::arg(factor) / interval);
  }
  return Eigen::VectorXcd::Map(poles.data(), static_cast<Eigen::Index>(poles.size()));
}

RingDown fit_ring_down(const Eigen::VectorXcd& poles, const Eigen::MatrixXd& samples, const TimeAxis& times) {
  const Eigen::Index count = poles.size();
  RingDown result{poles, Eigen::MatrixXcd(samples.rows(), count), times.start};
  if (count == 0) return result;
  // The unknowns are the real parts of the amplitudes, and then their imaginary parts.
  Eigen::MatrixXd basis(samples.cols(), 2 * count);
  for (Eigen::Index k = 0; k < count; ++k) {
    for (Eigen::Index n = 0; n < samples.cols(); ++n) {
      const Complex value = std::exp(poles[k] * (static_cast<double>(n) * times.step));
      basis(n, k) = value.real();
      basis(n, count + k) = -value.imag();
    }
  }
  const Eigen::MatrixXd parts = regularised_least_squares(basis, samples.transpose());
  result.amplitudes.real() = parts.topRows(count).transpose();
  result.amplitudes.imag() = parts.bottomRows(count).transpose();
  return result;
}

double ring_down_fit_cost(Eigen::Index signals, Eigen::Index samples) {
  const auto length = static_cast<double>(pencil_length(samples));
  const auto products = static_cast<double>(signals * samples * samples);
  return 4 * products + operations_per_cubed_length * length * length * length;
}

}  // namespace barywave
