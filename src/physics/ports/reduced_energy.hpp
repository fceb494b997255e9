// A reduced-basis model of a cross-section whose materials depend on frequency. A few real solutions span a
// small space, onto which the problem is projected (Galerkin's method), so that each further frequency costs
// only a small dense solve. The projection keeps the result symmetric and passive.
#pragma once

#include <vector>

#include "hodge/blocks.hpp"

namespace barywave {

/// The stationary value over w of the sum of c_k (w + b_k)' A_k (w + b_k), as a function of the complex
/// coefficients c_k. Each b_k has a column for each signal conductor, so the value is a matrix.
class ReducedEnergy {
 public:
  struct Term {
    Sparse matrix;  ///< A_k, symmetric and positive semidefinite
    Matrix offset;  ///< b_k
    /// Whether the basis also gets the solution's derivative with respect to c_k, which makes it more
    /// accurate.
    bool with_derivative = false;
  };

  /// `spread` selects the entries of w that are free (see `free_unknowns`). The full problem is solved for
  /// each of the `samples`, which are sets of positive coefficients that cover the range of their magnitudes.
  ReducedEnergy(const std::vector<Term>& terms, const Sparse& spread, const std::vector<Vector>& samples);

  Eigen::MatrixXcd at(const Eigen::VectorXcd& coefficients) const;

 private:
  struct ProjectedTerm {
    Matrix quadratic;
    Matrix linear;
    Matrix constant;
  };
  std::vector<ProjectedTerm> terms_;
};

}  // namespace barywave
