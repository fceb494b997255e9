// The ring-down of a linear system, as a sum of damped sinusoids whose poles are common to all of its
// signals. Once fitted to a record, it predicts the signals beyond the record and gives their spectra in
// closed form.
//
// The poles come from the matrix pencil method: Y. Hua and T. K. Sarkar, "Matrix pencil method for estimating
// parameters of exponentially damped/undamped sinusoids in noise", IEEE Trans. ASSP 38 (5), 1990.
#pragma once

#include "analysis/signals.hpp"
#include "core/archive.hpp"

namespace barywave {

/// Signal i is the real part of the sum over k of amplitudes(i, k) exp(poles[k] (t - origin)).
struct RingDown {
  Eigen::VectorXcd poles;       ///< in 1/s; only one of each conjugate pair
  Eigen::MatrixXcd amplitudes;  ///< a row for each signal and a column for each pole
  double origin = 0;            ///< in seconds

  /// The same signals, with their amplitudes given at a later time.
  RingDown with_origin(double time) const;

  /// Only `count` of the signals, from `first` on.
  RingDown signals(Eigen::Index first, Eigen::Index count) const;

  /// The first `count` samples at `times`: a row for each signal.
  Eigen::MatrixXd samples(const TimeAxis& times, Eigen::Index count) const;

  /// What `fourier` would give for the endless series of samples at `times`.
  Eigen::MatrixXcd spectra(const TimeAxis& times, const std::vector<double>& frequencies) const;

  void serialize(Archive& archive) { archive(poles, amplitudes, origin); }
};

/// The poles, in 1/s, that the rows of `samples` have in common. None of them grows. The samples are
/// `interval` seconds apart, and there must be at least eight. Singular values under `noise_level` times the
/// largest are taken for noise, so the scale of a row sets its weight in the fit.
Eigen::VectorXcd common_poles(const Eigen::MatrixXd& samples, double interval, double noise_level);

/// Fits the amplitudes of known poles to each row of `samples`, by least squares.
RingDown fit_ring_down(const Eigen::VectorXcd& poles, const Eigen::MatrixXd& samples, const TimeAxis& times);

/// Roughly the number of floating-point operations that those two functions take together.
double ring_down_fit_cost(Eigen::Index signals, Eigen::Index samples);

}  // namespace barywave
