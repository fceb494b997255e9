// The complex linear algebra of the ports' full-wave modes. It is compiled once, here, because these
// templates are slow to compile.
#pragma once

#include <Eigen/SparseCore>
#include <complex>
#include <memory>

#include "hodge/blocks.hpp"

namespace barywave {

using ComplexMatrix = Eigen::MatrixXcd;
using ComplexVector = Eigen::VectorXcd;
using ComplexSparse = Eigen::SparseMatrix<std::complex<double>>;

/// The product of two small matrices, or of a tall one and a small one.
ComplexMatrix times(const ComplexMatrix& left, const ComplexMatrix& right);

ComplexMatrix inverse_of(const ComplexMatrix& matrix);

struct EigenDecomposition {
  ComplexVector values;
  ComplexMatrix vectors;  ///< one in each column
};
EigenDecomposition eigen_decomposition(const ComplexMatrix& matrix);

/// The LU factors of a sparse matrix.
class ComplexFactors {
 public:
  explicit ComplexFactors(const ComplexSparse& matrix);

  /// The result is NaN if the matrix is singular.
  ComplexVector solve(const ComplexVector& right_side) const;

 private:
  struct Factors;
  std::shared_ptr<const Factors> factors_;
};

}  // namespace barywave
