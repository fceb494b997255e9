#include "hodge/complex_algebra.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/SparseLU>
#include <limits>

namespace barywave {

ComplexMatrix times(const ComplexMatrix& left, const ComplexMatrix& right) { return left.lazyProduct(right); }

ComplexMatrix inverse_of(const ComplexMatrix& matrix) { return matrix.inverse(); }

EigenDecomposition eigen_decomposition(const ComplexMatrix& matrix) {
  const Eigen::ComplexEigenSolver<ComplexMatrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

struct ComplexFactors::Factors {
  ComplexVector scales;  ///< of the rows and of the columns, which give the diagonal a magnitude of one
  Eigen::SparseLU<ComplexSparse> lu;
};

ComplexFactors::ComplexFactors(const ComplexSparse& matrix) {
  constexpr double pivot_threshold = 0.01;  // Preferring the diagonal keeps the factors sparse.
  auto factors = std::make_shared<Factors>();
  factors->scales = matrix.diagonal().cwiseAbs().cwiseSqrt().cwiseInverse().cast<std::complex<double>>();
  factors->lu.setPivotThreshold(pivot_threshold);
  factors->lu.compute(ComplexSparse(factors->scales.asDiagonal() * matrix * factors->scales.asDiagonal()));
  factors_ = std::move(factors);
}

ComplexVector ComplexFactors::solve(const ComplexVector& right_side) const {
  if (factors_->lu.info() != Eigen::Success)
    return ComplexVector::Constant(right_side.size(), std::numeric_limits<double>::quiet_NaN());
  const ComplexVector scaled = factors_->lu.solve(ComplexVector(right_side.cwiseProduct(factors_->scales)));
  return scaled.cwiseProduct(factors_->scales);
}

}  // namespace barywave
