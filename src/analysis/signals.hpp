// Processing of evenly sampled signals: the Fourier transform, fractional shifts and peak values.
#pragma once

#include <Eigen/Core>
#include <complex>
#include <vector>

#include "core/constants.hpp"

namespace barywave {

using Complex = std::complex<double>;

/// Evenly spaced times, in seconds.
struct TimeAxis {
  double start = 0;
  double step = 0;

  double at(Eigen::Index sample) const { return start + static_cast<double>(sample) * step; }
};

/// `count` values from `first` to `last`, including both. `count` must be at least 2.
std::vector<double> evenly_spaced(double first, double last, int count);

/// The Fourier transform: the integral of each signal times exp(-j w t) dt. `samples` has a row for each
/// signal and a column for each time. The result has a column for each of the `frequencies`, which are in
/// hertz.
///
/// From the time `fade_from` on, a window tapers the samples to zero. This keeps a mode that still rings
/// outside the band from leaking into it.
Eigen::MatrixXcd fourier(const Eigen::Ref<const Eigen::MatrixXd>& samples, const TimeAxis& times,
                         const std::vector<double>& frequencies, double fade_from = infinity);

/// The signal at the positions n + `shift`, for a shift from 0 to 1 sample, by cubic Lagrange interpolation.
/// The first and last samples are repeated beyond the ends.
Eigen::VectorXd advanced(const Eigen::VectorXd& samples, double shift);

/// The signed peak value among the samples [first, last). It is the vertex of the parabola through the sample
/// of largest magnitude and its two neighbours. Returns NaN for an empty range.
double peak_between(const Eigen::VectorXd& samples, Eigen::Index first, Eigen::Index last);

}  // namespace barywave
