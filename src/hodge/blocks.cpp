#include "hodge/blocks.hpp"

#include <Eigen/Cholesky>

namespace barywave {
namespace {

/// The global sum of `transform(block)` over all the blocks.
template <class Transform>
Sparse assemble(const Blocks& blocks, int dimension, const Transform& transform) {
  Triplets entries;
  for (int block = 0; block < blocks.size(); ++block) {
    const auto members = blocks.members(block);
    const Matrix matrix = transform(blocks.matrix(block));
    for (int i = 0; i < matrix.rows(); ++i) {
      for (int j = 0; j < matrix.cols(); ++j) {
        if (matrix(i, j) != 0) entries.emplace_back(members[i], members[j], matrix(i, j));
      }
    }
  }
  return sparse_from(dimension, dimension, entries);
}

}  // namespace

Sparse sparse_from(int rows, int columns, const Triplets& entries) {
  Sparse matrix(rows, columns);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

Blocks::Blocks(const std::vector<int>& sizes) : members_(sizes) {
  std::vector<int> entries = sizes;
  for (int& n : entries) n = n * (n + 1) / 2;
  lower_ = Adjacency<int, double>(entries);
}

Matrix Blocks::matrix(int block) const {
  const int n = count_of(members_[block]);
  Matrix result(n, n);
  const double* entry = lower_[block].data();
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) {
      result(i, j) = *entry;
      result(j, i) = *entry;
      ++entry;
    }
  }
  return result;
}

void Blocks::set(int block, std::span<const int> members, const Matrix& matrix) {
  // Edges or faces at right angles are uncoupled, apart from round-off in the coordinates of the nodes. The
  // kernels skip exact zeros, so entries under 1e-11 of the diagonal are set to zero.
  constexpr double relative_round_off_squared = 1e-22;
  std::ranges::copy(members, members_[block].begin());
  double* entry = lower_[block].data();
  for (int i = 0; i < matrix.rows(); ++i) {
    for (int j = 0; j <= i; ++j) {
      const double value = (matrix(i, j) + matrix(j, i)) / 2;
      const bool significant = value * value > relative_round_off_squared * matrix(i, i) * matrix(j, j);
      *entry = significant ? value : 0;
      ++entry;
    }
  }
}

Sparse Blocks::sum(int dimension) const {
  return assemble(*this, dimension, [](Matrix matrix) { return matrix; });
}

Sparse Blocks::sum_of_inverses(int dimension) const { return assemble(*this, dimension, symmetric_inverse); }

Matrix symmetric_inverse(const Matrix& matrix) {
  const Matrix inverse = matrix.llt().solve(Matrix::Identity(matrix.rows(), matrix.cols()));
  return (inverse + inverse.transpose()) / 2;
}

}  // namespace barywave
