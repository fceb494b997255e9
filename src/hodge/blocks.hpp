// The matrix types of the solver, and compact storage for the many small symmetric matrices (one for each
// cell or node) that make up the material operators.
#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include "core/ids.hpp"

namespace barywave {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Triplets = std::vector<Eigen::Triplet<double>>;

/// Assembles a sparse matrix. Entries with the same row and column are added.
Sparse sparse_from(int rows, int columns, const Triplets& entries);

/// A list of small dense symmetric matrices, like the element matrices of a finite-element method. The rows
/// and columns of each block belong to a few edges or faces of the mesh, its members, in their global
/// orientations.
class Blocks {
 public:
  Blocks() = default;
  /// Allocates blocks with these numbers of rows. `set` may then fill different blocks from different
  /// threads.
  explicit Blocks(const std::vector<int>& sizes);

  /// The number of blocks.
  int size() const { return count_of(members_); }
  /// The edge or face of each row of a block.
  std::span<const int> members(int block) const { return members_[block]; }
  Matrix matrix(int block) const;
  double diagonal(int block, int row) const { return lower_[block][row * (row + 3) / 2]; }
  /// Stores the symmetric part of `matrix`. Entries that are only round-off become exact zeros.
  void set(int block, std::span<const int> members, const Matrix& matrix);

  /// Assembles the blocks, or their inverses, into one global matrix with `dimension` rows and columns.
  Sparse sum(int dimension) const;
  Sparse sum_of_inverses(int dimension) const;

 private:
  Adjacency<int, int> members_;
  Adjacency<int, double> lower_;  ///< the lower triangle of each block, row by row
};

/// The inverse of a symmetric positive definite matrix, by Cholesky factorisation. It is exactly symmetric.
Matrix symmetric_inverse(const Matrix& matrix);

}  // namespace barywave
