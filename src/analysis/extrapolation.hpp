#pragma once

#include <Eigen/Core>
#include <vector>

namespace barywave {

struct Extrapolation {
  Eigen::VectorXcd value;
  double error = 0;  ///< a bar on every entry
  double order = 0;  ///< NaN where the levels show none
  bool asymptotic = false;
};

/// Richardson extrapolation of two or more results, of one number or many, to cells of no size
/// (docs/convergence.md). `sizes` fall. Differences under `noise` mean nothing. First order is expected
/// where sharp edges go uncorrected.
Extrapolation extrapolate(const std::vector<double>& sizes, const std::vector<Eigen::VectorXcd>& values,
                          double noise, bool first_order_expected);

}  // namespace barywave
