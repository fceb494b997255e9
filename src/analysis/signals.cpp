#include "analysis/signals.hpp"

#include <algorithm>

namespace barywave {

std::vector<double> evenly_spaced(double first, double last, int count) {
  std::vector<double> values(count);
  for (int k = 0; k < count; ++k) values[k] = first + (last - first) * k / (count - 1);
  return values;
}

Eigen::MatrixXcd fourier(const Eigen::Ref<const Eigen::MatrixXd>& samples, const TimeAxis& times,
                         const std::vector<double>& frequencies, double fade_from) {
  const auto count = static_cast<Eigen::Index>(frequencies.size());
  const Eigen::ArrayXcd rates =
      Complex(0, -2 * pi) * Eigen::ArrayXd::Map(frequencies.data(), count).cast<Complex>();
  const Eigen::ArrayXcd rotation_per_sample = (rates * times.step).exp();
  const double end = times.at(samples.cols());
  // The samples are taken in blocks, so that the sum is a real matrix product. Within a block the phasors
  // come from a recurrence, and each block starts it afresh, so that round-off does not accumulate.
  constexpr Eigen::Index block_length = 128;
  Eigen::MatrixXd phasors(2 * count, block_length);  // The real parts, then the imaginary parts.
  Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(samples.rows(), 2 * count);
  for (Eigen::Index first = 0; first < samples.cols(); first += block_length) {
    const Eigen::Index length = std::min(block_length, samples.cols() - first);
    Eigen::ArrayXcd phasor = times.step * (rates * times.at(first)).exp();
    for (Eigen::Index k = 0; k < length; ++k) {
      const double time = times.at(first + k);
      // The window falls from 1 to 0 as x goes from 0 to 1, with zero slope and curvature at both ends.
      const double x = time > fade_from ? (time - fade_from) / (end - fade_from) : 0;
      const double fade = 1 - x + std::sin(2 * pi * x) / (2 * pi);
      phasors.col(k) << fade * phasor.real(), fade * phasor.imag();
      phasor *= rotation_per_sample;
    }
    sums.noalias() += samples.middleCols(first, length) * phasors.leftCols(length).transpose();
  }
  Eigen::MatrixXcd spectra(samples.rows(), count);
  spectra.real() = sums.leftCols(count);
  spectra.imag() = sums.rightCols(count);
  return spectra;
}

Eigen::VectorXd advanced(const Eigen::VectorXd& samples, double shift) {
  const double x = shift;
  // The Lagrange polynomials of the samples n - 1, n, n + 1 and n + 2.
  const std::array weights = {-x * (x - 1) * (x - 2) / 6, (x + 1) * (x - 1) * (x - 2) / 2,
                              -(x + 1) * x * (x - 2) / 2, (x + 1) * x * (x - 1) / 6};
  return Eigen::VectorXd::NullaryExpr(samples.size(), [&](Eigen::Index n) {
    double sum = 0;
    for (int k = 0; k < 4; ++k)
      sum += weights[k] * samples[std::clamp<Eigen::Index>(n + k - 1, 0, samples.size() - 1)];
    return sum;
  });
}

double peak_between(const Eigen::VectorXd& samples, Eigen::Index first, Eigen::Index last) {
  first = std::max<Eigen::Index>(first, 0);
  last = std::min(last, samples.size());
  if (first >= last) return std::numeric_limits<double>::quiet_NaN();
  Eigen::Index peak = 0;
  samples.segment(first, last - first).cwiseAbs().maxCoeff(&peak);
  peak += first;
  if (peak == first || peak + 1 == last) return samples[peak];
  const double slope = (samples[peak + 1] - samples[peak - 1]) / 2;
  const double curvature = samples[peak + 1] - 2 * samples[peak] + samples[peak - 1];
  return curvature == 0 ? samples[peak] : samples[peak] - slope * slope / (2 * curvature);
}

}  // namespace barywave
