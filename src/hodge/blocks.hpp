#pragma once

#include <Eigen/Core>
#include <Eigen/SparseCore>

#include "core/ids.hpp"

namespace barywave {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Sparse = Eigen::SparseMatrix<double, Eigen::RowMajor>;
using Triplets = std::vector<Eigen::Triplet<double>>;

Sparse sparse_from(int rows, int columns, const Triplets& entries);

/// Small symmetric matrices, each over a few edges or faces and in their own orientations.
class Blocks {
 public:
  Blocks() = default;
  /// Room for matrices of these sizes, which `set` may then fill from several threads.
  explicit Blocks(const std::vector<int>& sizes);

  int size() const { return count_of(members_); }
  std::span<const int> members(int block) const { return members_[block]; }
  Matrix matrix(int block) const;
  double diagonal(int block, int row) const { return lower_[block][row * (row + 3) / 2]; }
  void set(int block, std::span<const int> members, const Matrix& matrix);

  /// The sum of the blocks, or of their inverses, as one matrix.
  Sparse sum(int dimension) const;
  Sparse sum_of_inverses(int dimension) const;

 private:
  Adjacency<int, int> members_;
  Adjacency<int, double> lower_;
};

/// The inverse of a symmetric positive definite matrix, symmetric to the last bit.
Matrix symmetric_inverse(const Matrix& matrix);

}  // namespace barywave
