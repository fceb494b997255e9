// Small dense least-squares problems, with and without linear inequality constraints. The methods are those
// of Lawson and Hanson, Solving Least Squares Problems (1974), chapter 23.
#pragma once

#include "hodge/blocks.hpp"

namespace barywave {

/// Minimises |A x - b|. The columns of A may differ greatly in size, and may be nearly dependent.
class LeastSquares {
 public:
  LeastSquares(const Matrix& a, const Vector& b);

  Vector solve() const;
  /// The minimum under the condition that no entry of `constraints` * x is negative.
  Vector solve(const Matrix& constraints) const;

 private:
  Vector column_scales_;  ///< x is these times the solution y of the scaled problem
  Matrix triangle_;       ///< R of the QR factorisation, so that |R y - projected_| is to be minimised
  Vector projected_;
};

}  // namespace barywave
