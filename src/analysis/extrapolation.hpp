// Richardson extrapolation to zero cell size, with an error bar (docs/convergence.md).
#pragma once

#include <Eigen/Core>
#include <vector>

namespace barywave {

struct Extrapolation {
  Eigen::VectorXcd value;   ///< the extrapolated values
  double error = 0;         ///< one absolute error bar, which holds for every entry of `value`
  double order = 0;         ///< the observed order of convergence; NaN if the levels show none
  bool asymptotic = false;  ///< whether the levels are in the asymptotic range
};

/// Extrapolates the results of two or more refinement levels. `sizes` are their cell sizes, in falling order,
/// and `values` has a vector of one or more results for each. Differences below `noise` are not significant,
/// and it is added to the error bar. Set `first_order_expected` if the singular fields at sharp edges are not
/// corrected.
Extrapolation extrapolate(const std::vector<double>& sizes, const std::vector<Eigen::VectorXcd>& values,
                          double noise, bool first_order_expected);

}  // namespace barywave
