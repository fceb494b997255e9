#include "analysis/resonances.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>

namespace barywave {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;

/// Modes whose frequencies differ by less than this fraction are reported as one.
constexpr double mode_merging_distance = 2e-5;

/// The fewest samples that are analysed.
constexpr Index shortest_record = 24;

// The following thresholds apply to the eigenvalues of the Gram matrix, which are the squared singular values
// of the Hankel matrix and are called powers here.

/// The noise power is taken to be at least this fraction of the largest power, because of round-off.
constexpr double round_off_power = 1e-14;

/// The record is long enough when the noise power is below this fraction of the largest power. More is
/// allowed if the smaller powers form a flat floor, in which the median is within `flat_floor_spread` times
/// the noise.
constexpr double highest_noise = 1e-7;
constexpr double highest_flat_noise = 1e-5;
constexpr double flat_floor_spread = 10;

/// Singular vectors with more than this multiple of the noise power span the signal subspace.
constexpr double signal_over_noise = 100;

/// A pole only fits the noise if it is both faint and short-lived. It is faint below this fraction of the
/// largest power or this multiple of the noise, and short-lived if it changes by this many nepers within the
/// record.
constexpr double faint_power = 1e-7;
constexpr double faint_over_noise = 1e3;
constexpr double short_lived_nepers = 0.1;

/// The differences of successive samples, which removes the static field that the pulse leaves behind. Each
/// probe is then scaled to about the same norm.
MatrixXd normalised_differences(const Eigen::Ref<const MatrixXd>& samples) {
  constexpr double least_norm = 0.01;  // Of the mean norm, so that a silent probe's noise is not amplified.
  MatrixXd changes = samples.rightCols(samples.cols() - 1) - samples.leftCols(samples.cols() - 1);
  const Eigen::VectorXd norms = changes.rowwise().norm();
  return (norms.array() + least_norm * norms.mean() + 1e-300).inverse().matrix().asDiagonal() * changes;
}

/// The number of successive samples in one column of the Hankel matrix.
Index pencil_depth(Index probes, Index samples) {
  constexpr Index least_depth = 4;
  constexpr Index samples_per_depth = 16;
  constexpr Index most_rows = 768;  // Bounds the cost of the eigenvalue problem.
  return std::clamp(samples / samples_per_depth, least_depth, std::max(least_depth, most_rows / probes));
}

/// The noise power, estimated by the lowest quintile of the `powers`, which are in ascending order. Returns
/// nothing while modes still fill all dimensions, so that none holds only noise.
std::optional<double> noise_power(const Eigen::VectorXd& powers) {
  const Index size = powers.size();
  const double largest = powers[size - 1];
  const double noise = std::max(powers[size / 5], round_off_power * largest);
  const bool has_flat_floor = powers[size / 2] < flat_floor_spread * noise;
  if (noise / largest > (has_flat_floor ? highest_flat_noise : highest_noise)) return std::nullopt;
  return noise;
}

/// The matrix that advances the signals by one sample, reduced to the signal subspace. With the truncated
/// singular value decomposition now = U D V^T, it is D^-1 U^T next V. `gram` decomposes now^T now if `now`
/// has more rows than columns, which gives V; otherwise it decomposes now now^T, which gives U.
MatrixXd reduced_pencil(const MatrixXd& now, const MatrixXd& next,
                        const Eigen::SelfAdjointEigenSolver<MatrixXd>& gram, Index rank) {
  const Eigen::VectorXd& powers = gram.eigenvalues();
  MatrixXd scaled_left;  // U D^-1
  MatrixXd right;        // V
  if (now.rows() > now.cols()) {
    right = gram.eigenvectors().rightCols(rank);
    scaled_left = now * gram.eigenvectors().rightCols(rank) * powers.tail(rank).cwiseInverse().asDiagonal();
  } else {
    scaled_left =
        gram.eigenvectors().rightCols(rank) * powers.tail(rank).cwiseSqrt().cwiseInverse().asDiagonal();
    right = now.transpose() * scaled_left;
  }
  const MatrixXd projected = scaled_left.transpose() * next;
  return projected * right;
}

void sort_and_merge(std::vector<Mode>& modes) {
  std::ranges::sort(modes, {}, &Mode::frequency);
  const auto same = [](const Mode& a, const Mode& b) {
    return b.frequency - a.frequency < mode_merging_distance * b.frequency;
  };
  modes.erase(std::unique(modes.begin(), modes.end(), same), modes.end());
}

/// Two estimates of one mode may differ by this fraction of its decay rate, both in angular frequency and in
/// decay.
constexpr double decay_tolerance = 0.01;

bool is_same_mode(const Mode& mode, const Mode& other, double tolerance) {
  const double omega = 2 * pi * mode.frequency;
  const double omega_difference = 2 * pi * std::abs(other.frequency - mode.frequency);
  const double decay_difference = std::abs(other.decay - mode.decay);
  return omega_difference < tolerance * omega + decay_tolerance * std::abs(mode.decay) &&
         decay_difference < decay_tolerance * (tolerance * omega + std::abs(mode.decay));
}

/// Whether a record of this duration is too short to separate `mode` from a confirmed one. A degenerate pair
/// that the mesh has barely split appears as one steady pole, and a second that moves around it from record
/// to record.
bool is_unresolved_from(const Mode& mode, const Mode& confirmed, double tolerance, double duration) {
  constexpr double resolvable_phase =
      0.2;  // The radians by which two modes must drift apart over the record.
  const double omega_difference = 2 * pi * std::abs(confirmed.frequency - mode.frequency);
  return omega_difference < resolvable_phase / duration + decay_tolerance * std::abs(confirmed.decay) +
                                2 * pi * tolerance * confirmed.frequency;
}

}  // namespace

std::optional<std::vector<Mode>> find_modes(const Eigen::Ref<const MatrixXd>& samples, double step,
                                            double low, double high) {
  if (samples.cols() < shortest_record || samples.rows() == 0) return std::nullopt;
  const MatrixXd signals = normalised_differences(samples);
  // A column of the Hankel matrix holds `depth` successive samples of all probes. These are contiguous in
  // memory, so the matrix is a view with overlapping columns.
  const Index probes = signals.rows();
  const Index depth = pencil_depth(probes, signals.cols());
  const Index rows = probes * depth;
  const Index columns = signals.cols() - depth;
  const Eigen::Map<const MatrixXd, 0, Eigen::OuterStride<>> hankel(signals.data(), rows, columns + 1,
                                                                   Eigen::OuterStride<>(probes));
  const MatrixXd now = hankel.leftCols(columns);
  const MatrixXd next = hankel.rightCols(columns);

  // The singular values come from the smaller of the two Gram matrices.
  const Eigen::SelfAdjointEigenSolver<MatrixXd> gram(rows > columns ? MatrixXd(now.transpose() * now)
                                                                    : MatrixXd(now * now.transpose()));
  const Eigen::VectorXd& powers = gram.eigenvalues();
  const std::optional<double> noise = noise_power(powers);
  if (!noise) return std::nullopt;
  const Index rank = (powers.array() > signal_over_noise * *noise).count();
  if (rank == 0) return std::vector<Mode>();

  // Each eigenvalue of the pencil is a pole, exp((-decay + 2 pi j frequency) step).
  const Eigen::EigenSolver<MatrixXd> poles(reduced_pencil(now, next, gram, rank));
  const Eigen::VectorXd mode_powers = poles.eigenvectors().cwiseAbs2().transpose() * powers.tail(rank);
  const double faint_below = std::max(faint_power * powers[powers.size() - 1], faint_over_noise * *noise);
  std::vector<Mode> modes;
  for (Index k = 0; k < rank; ++k) {
    const Complex pole = poles.eigenvalues()[k];
    const double nepers_per_sample = -std::log(std::abs(pole));
    const bool is_short_lived =
        std::abs(nepers_per_sample) * static_cast<double>(columns) > short_lived_nepers;
    if (mode_powers[k] < faint_below && is_short_lived) continue;
    const Mode mode{std::arg(pole) / (2 * pi * step), nepers_per_sample / step};
    const bool oscillates = std::abs(mode.decay) < mode.frequency;  // That is, Q is above pi.
    if (mode.frequency >= low && mode.frequency <= high && oscillates) modes.push_back(mode);
  }
  sort_and_merge(modes);
  return modes;
}

Agreement agreement(const std::vector<Mode>& modes, const std::vector<Mode>& earlier, double tolerance,
                    double duration) {
  Agreement result;
  for (const Mode& mode : modes) {
    const auto matches = [&](const Mode& other) { return is_same_mode(mode, other, tolerance); };
    if (std::ranges::any_of(earlier, matches)) result.confirmed.push_back(mode);
  }
  const auto is_accounted_for = [&](const Mode& mode) {
    return std::ranges::any_of(result.confirmed, [&](const Mode& confirmed) {
      return is_unresolved_from(mode, confirmed, tolerance, duration);
    });
  };
  result.complete =
      std::ranges::all_of(modes, is_accounted_for) && std::ranges::all_of(earlier, is_accounted_for);
  return result;
}

}  // namespace barywave
