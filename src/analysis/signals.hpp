#pragma once

#include <Eigen/Core>
#include <complex>
#include <vector>

#include "core/constants.hpp"

namespace barywave {

using Complex = std::complex<double>;

/// Evenly spaced times.
struct TimeAxis {
  double start = 0;
  double step = 0;

  double at(Eigen::Index sample) const { return start + static_cast<double>(sample) * step; }
};

std::vector<double> evenly_spaced(double first, double last, int count);

/// The integral of each row of `samples` against exp(-j w t): a column for each frequency. From `fade_from`
/// on the samples fade to zero, so that a mode that still rings outside the band does not leak into it.
Eigen::MatrixXcd fourier(const Eigen::Ref<const Eigen::MatrixXd>& samples, const TimeAxis& clock,
                         const std::vector<double>& frequencies, double fade_from = infinity);

/// The same signal `shift` samples later, by cubic interpolation.
Eigen::VectorXd advanced(const Eigen::VectorXd& samples, double shift);

/// The signed extreme of the parabola through the sample of largest magnitude in [first, last) and its
/// neighbours.
double peak_between(const Eigen::VectorXd& samples, Eigen::Index first, Eigen::Index last);

}  // namespace barywave
