#include "analysis/resonances.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace barywave {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

/// Modes closer than this share of their frequency are reported as one.
constexpr double distinct = 2e-5;

/// Differences drop the static field that stays behind. Each probe is then scaled to the same strength.
MatrixXd prepared(const Eigen::Ref<const MatrixXd>& samples) {
  MatrixXd changes = samples.rightCols(samples.cols() - 1) - samples.leftCols(samples.cols() - 1);
  const Eigen::VectorXd strengths = changes.rowwise().norm();
  return (strengths.array() + 0.01 * strengths.mean() + 1e-300).inverse().matrix().asDiagonal() * changes;
}

}  // namespace

std::optional<std::vector<Mode>> find_modes(const Eigen::Ref<const MatrixXd>& samples, double step,
                                            double low, double high) {
  if (samples.cols() < 24 || samples.rows() == 0) return std::nullopt;
  const MatrixXd signals = prepared(samples);
  // A column of the Hankel matrix is `depth` successive samples of all probes. As they are stored, that is a
  // window.
  const Index probes = signals.rows(),
              depth = std::clamp<Index>(signals.cols() / 16, 4, std::max<Index>(4, 768 / probes));
  const Index rows = probes * depth, columns = signals.cols() - depth;
  const Eigen::Map<const MatrixXd, 0, Eigen::OuterStride<>> hankel(signals.data(), rows, columns + 1,
                                                                   Eigen::OuterStride<>(probes));
  const MatrixXd now = hankel.leftCols(columns), next = hankel.rightCols(columns);

  const bool tall = rows > columns;
  const Eigen::SelfAdjointEigenSolver<MatrixXd> gram(tall ? MatrixXd(now.transpose() * now)
                                                          : MatrixXd(now * now.transpose()));
  const Eigen::VectorXd& powers = gram.eigenvalues();
  const Index size = powers.size();
  // The record is long enough once some of its directions hold nothing but noise: next to nothing, or a flat
  // floor.
  const double noise = std::max(powers[size / 5], 1e-14 * powers[size - 1]), level = noise / powers[size - 1];
  if (level > (powers[size / 2] < 10 * noise ? 1e-5 : 1e-7)) return std::nullopt;
  const Index rank = (powers.array() > 100 * noise).count();
  if (rank == 0) return std::vector<Mode>();
  const MatrixXd basis =
      gram.eigenvectors().rightCols(rank) * powers.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
  // The right singular vectors, and what they become one sample later.
  const MatrixXd times =
      tall ? MatrixXd(gram.eigenvectors().rightCols(rank)) : MatrixXd(now.transpose() * basis);
  const MatrixXd whiten = tall ? MatrixXd(now * gram.eigenvectors().rightCols(rank) *
                                          powers.tail(rank).cwiseInverse().asDiagonal())
                               : basis;
  const Eigen::EigenSolver<MatrixXd> poles(MatrixXd(whiten.transpose() * next) * times);
  const Eigen::VectorXd mode_powers = poles.eigenvectors().cwiseAbs2().transpose() * powers.tail(rank);

  std::vector<Mode> modes;
  for (Index k = 0; k < rank; ++k) {
    const Complex pole = poles.eigenvalues()[k];
    // Poles that only fit the noise are faint, and die within the record.
    if (mode_powers[k] < std::max(1e-7 * powers[size - 1], 1e3 * noise) &&
        std::abs(std::log(std::abs(pole))) * static_cast<double>(columns) > 0.1)
      continue;
    const Mode mode{std::arg(pole) / (2 * pi * step), -std::log(std::abs(pole)) / step};
    // Under a Q of 3 nothing rings.
    if (mode.frequency >= low && mode.frequency <= high && std::abs(mode.decay) < mode.frequency)
      modes.push_back(mode);
  }
  std::ranges::sort(modes, {}, &Mode::frequency);
  const auto same = [](const Mode& a, const Mode& b) {
    return b.frequency - a.frequency < distinct * b.frequency;
  };
  modes.erase(std::unique(modes.begin(), modes.end(), same), modes.end());
  return modes;
}

Agreement agreement(const std::vector<Mode>& modes, const std::vector<Mode>& earlier, double tolerance,
                    double duration) {
  Agreement result;
  for (const Mode& mode : modes) {
    const double omega = 2 * pi * mode.frequency;
    const auto matches = [&](const Mode& other) {
      return 2 * pi * std::abs(other.frequency - mode.frequency) <
                 tolerance * omega + 0.01 * std::abs(mode.decay) &&
             std::abs(other.decay - mode.decay) < 0.01 * (tolerance * omega + std::abs(mode.decay));
    };
    if (std::ranges::any_of(earlier, matches)) result.confirmed.push_back(mode);
  }
  // A degenerate pair that the mesh has barely split shows as one steady pole and a shadow that wanders
  // around it.
  const auto explained = [&](const Mode& mode) {
    return std::ranges::any_of(result.confirmed, [&](const Mode& other) {
      return 2 * pi * std::abs(other.frequency - mode.frequency) <
             0.2 / duration + 0.01 * std::abs(other.decay) + 2 * pi * tolerance * other.frequency;
    });
  };
  result.complete = std::ranges::all_of(modes, explained) && std::ranges::all_of(earlier, explained);
  return result;
}

}  // namespace barywave
