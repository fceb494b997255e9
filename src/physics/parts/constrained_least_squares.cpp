#include "physics/parts/constrained_least_squares.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <limits>

namespace barywave {
namespace {

/// Minimises |A x - b| with no negative entry in x, by the active-set method NNLS.
Vector nonnegative_least_squares(const Matrix& a, const Vector& b) {
  constexpr double least_gradient = 1e-12;  // Round-off, for columns of unit length.
  constexpr int most_steps_per_row = 20;    // Round-off can make the method cycle.
  Vector x = Vector::Zero(a.cols());
  std::vector<Eigen::Index> positive;
  for (int step = 0; step < most_steps_per_row * a.rows(); ++step) {
    Vector gradient = a.transpose() * (b - a * x);
    for (const Eigen::Index column : positive) gradient[column] = 0;
    Eigen::Index steepest = 0;
    if (gradient.maxCoeff(&steepest) <= least_gradient) break;
    positive.push_back(steepest);
    // Moves towards the free minimum over these columns, and drops each one that reaches zero on the way.
    while (!positive.empty()) {
      const Vector target = LeastSquares(a(Eigen::all, positive), b).solve();
      double fraction = 1;
      int blocking = -1;
      for (int k = 0; k < count_of(positive); ++k) {
        if (target[k] >= 0) continue;
        const double reach = x[positive[k]] / (x[positive[k]] - target[k]);
        if (reach >= fraction) continue;
        fraction = reach;
        blocking = k;
      }
      for (int k = 0; k < count_of(positive); ++k) x[positive[k]] += fraction * (target[k] - x[positive[k]]);
      if (blocking < 0) break;
      x[positive[blocking]] = 0;
      positive.erase(positive.begin() + blocking);
    }
  }
  return x;
}

}  // namespace

LeastSquares::LeastSquares(const Matrix& a, const Vector& b) : column_scales_(a.cols()) {
  constexpr double regularisation = 1e-10;  // Keeps R regular where columns are dependent.
  const Eigen::Index columns = a.cols();
  // With b as a last column, the factorisation projects it too.
  Matrix augmented = Matrix::Zero(a.rows() + columns, columns + 1);
  for (Eigen::Index j = 0; j < columns; ++j) {
    const double norm = a.col(j).norm();
    column_scales_[j] = norm > 0 ? 1 / norm : 1;
    augmented.col(j).head(a.rows()) = a.col(j) * column_scales_[j];
    augmented(a.rows() + j, j) = regularisation;
  }
  augmented.col(columns).head(a.rows()) = b;
  const Eigen::HouseholderQR<Matrix> factors(augmented);
  triangle_ = factors.matrixQR().topLeftCorner(columns, columns);
  projected_ = factors.matrixQR().col(columns).head(columns);
}

Vector LeastSquares::solve() const {
  return column_scales_.cwiseProduct(triangle_.triangularView<Eigen::Upper>().solve(projected_));
}

// With z = R y - projected, this is the search for the shortest z that satisfies G z >= h. The dual of that
// is a non-negative least-squares problem.
Vector LeastSquares::solve(const Matrix& constraints) const {
  const Eigen::Index unknowns = projected_.size();
  const double size = std::max(projected_.norm(), std::numeric_limits<double>::min());
  Matrix dual(unknowns + 1, constraints.rows());
  for (Eigen::Index i = 0; i < constraints.rows(); ++i) {
    const Vector scaled = constraints.row(i).transpose().cwiseProduct(column_scales_);
    const Vector row = triangle_.transpose().triangularView<Eigen::Lower>().solve(scaled).normalized();
    dual.col(i).head(unknowns) = row;
    dual(unknowns, i) = -row.dot(projected_) / size;
  }
  const Vector wanted = Vector::Unit(unknowns + 1, unknowns);
  const Vector residual = dual * nonnegative_least_squares(dual, wanted) - wanted;
  const Vector shifted = projected_ - size * residual.head(unknowns) / residual[unknowns];
  return column_scales_.cwiseProduct(triangle_.triangularView<Eigen::Upper>().solve(shifted));
}

}  // namespace barywave
