#include "analysis/signals.hpp"

#include <algorithm>

namespace barywave {

std::vector<double> evenly_spaced(double first, double last, int count) {
  std::vector<double> values(count);
  for (int k = 0; k < count; ++k) values[k] = first + (last - first) * k / (count - 1);
  return values;
}

Eigen::MatrixXcd fourier(const Eigen::Ref<const Eigen::MatrixXd>& samples, const TimeAxis& clock,
                         const std::vector<double>& frequencies, double fade_from) {
  const auto count = static_cast<Eigen::Index>(frequencies.size());
  const Eigen::ArrayXcd rates =
      Complex(0, -2 * pi) * Eigen::ArrayXd::Map(frequencies.data(), count).cast<Complex>();
  const Eigen::ArrayXcd turn = (rates * clock.step).exp();
  const double end = clock.at(samples.cols());
  constexpr Eigen::Index block = 128;
  Eigen::MatrixXd phasors(2 * count, block), sums = Eigen::MatrixXd::Zero(samples.rows(), 2 * count);
  for (Eigen::Index first = 0; first < samples.cols(); first += block) {
    const Eigen::Index length = std::min(block, samples.cols() - first);
    Eigen::ArrayXcd phasor = clock.step * (rates * clock.at(first)).exp();
    for (Eigen::Index k = 0; k < length; ++k, phasor *= turn) {
      const double time = clock.at(first + k),
                   x = time > fade_from ? (time - fade_from) / (end - fade_from) : 0;
      const double fade = 1 - x + std::sin(2 * pi * x) / (2 * pi);
      phasors.col(k) << fade * phasor.real(), fade * phasor.imag();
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
  Eigen::Index at = 0;
  samples.segment(first, last - first).cwiseAbs().maxCoeff(&at);
  at += first;
  if (at == first || at + 1 == last) return samples[at];
  const double slope = (samples[at + 1] - samples[at - 1]) / 2,
               curvature = samples[at + 1] - 2 * samples[at] + samples[at - 1];
  return curvature == 0 ? samples[at] : samples[at] - slope * slope / (2 * curvature);
}

}  // namespace barywave
