#include "physics/ports/reduced_energy.hpp"

#include "physics/ports/section_elements.hpp"

namespace barywave {
namespace {

/// Appends to an orthonormal basis what it lacks of these vectors, by Gram and Schmidt's method applied
/// twice.
void extend_orthonormal_basis(Matrix& basis, const Matrix& vectors) {
  constexpr double dependent_below = 1e-9;  // A smaller remainder is mostly the solver's round-off.
  for (int k = 0; k < vectors.cols(); ++k) {
    Vector remainder = vectors.col(k).normalized();
    for (int pass = 0; pass < 2; ++pass) remainder -= basis * Vector(basis.transpose() * remainder);
    if (remainder.norm() < dependent_below) continue;
    basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
    basis.rightCols(1) = remainder.normalized();
  }
}

}  // namespace

ReducedEnergy::ReducedEnergy(const std::vector<Term>& terms, const Sparse& spread,
                             const std::vector<Vector>& samples) {
  const Eigen::Index size = spread.rows();
  Matrix basis(size, 0);
  for (const Vector& coefficients : samples) {
    Sparse matrix(size, size);
    Matrix loads = Matrix::Zero(size, terms[0].offset.cols());
    for (int k = 0; k < count_of(terms); ++k) {
      matrix += coefficients[k] * terms[k].matrix;
      loads -= coefficients[k] * Matrix(terms[k].matrix * terms[k].offset);
    }
    const auto solve = constrained_solver(matrix, spread);
    const Matrix solution = solve(loads);
    extend_orthonormal_basis(basis, solution);
    for (const Term& term : terms) {
      if (term.with_derivative)
        extend_orthonormal_basis(basis, solve(term.matrix * Matrix(solution + term.offset)));
    }
  }
  for (const Term& term : terms) {
    const Matrix loads = term.matrix * term.offset;
    terms_.push_back({basis.transpose() * Matrix(term.matrix * basis), basis.transpose() * loads,
                      term.offset.transpose() * loads});
  }
}

Eigen::MatrixXcd ReducedEnergy::at(const Eigen::VectorXcd& coefficients) const {
  const auto sum_of = [&](Matrix ProjectedTerm::*part) {
    Eigen::MatrixXcd sum = coefficients[0] * (terms_[0].*part);
    for (int k = 1; k < count_of(terms_); ++k) sum += coefficients[k] * (terms_[k].*part);
    return sum;
  };
  const Eigen::MatrixXcd linear = sum_of(&ProjectedTerm::linear);
  if (linear.rows() == 0) return sum_of(&ProjectedTerm::constant);
  const Eigen::MatrixXcd solution = sum_of(&ProjectedTerm::quadratic).partialPivLu().solve(linear);
  return sum_of(&ProjectedTerm::constant) - linear.transpose().lazyProduct(solution);
}

}  // namespace barywave
