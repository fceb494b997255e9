#include "hodge/statics.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>
#include <random>

namespace barywave {

Electrostatics electrostatics(const Mesh& mesh, const Blocks& nodes,
                              const std::function<bool(Node)>& wanted) {
  const int node_count = count_of(mesh.points);
  const int size = node_count + count_of(mesh.edge_nodes);
  Triplets energy;
  Triplets flux;
  for (const Node node : mesh.nodes()) {
    if (wanted && !wanted(node)) continue;
    const auto members = nodes.members(to_int(node));
    const Matrix a = nodes.matrix(to_int(node));
    // The voltage of half edge j is u[j] = orientation(j) * (phi[node] - phi[split point of j]).
    const auto orientation = [&](int i) { return mesh.edge_nodes[Edge{members[i]}][0] == node ? 1 : -1; };
    for (int i = 0; i < a.rows(); ++i) {
      // Adds the term coefficient * phi[potential] of the flux (A u)[i].
      const auto add = [&](int potential, double coefficient) {
        energy.emplace_back(to_int(node), potential, orientation(i) * coefficient);
        energy.emplace_back(node_count + members[i], potential, -orientation(i) * coefficient);
        // The two halves of an edge have the same flux, so each node supplies half of it.
        flux.emplace_back(members[i], potential, coefficient / 2);
      };
      double node_coefficient = 0;
      for (int j = 0; j < a.rows(); ++j) {
        node_coefficient += a(i, j) * orientation(j);
        if (a(i, j) != 0) add(node_count + members[j], -a(i, j) * orientation(j));
      }
      add(to_int(node), node_coefficient);
    }
  }
  return {sparse_from(size, size, energy), sparse_from(count_of(mesh.edge_nodes), size, flux)};
}

LowestModes lowest_modes(const Sparse& k, const Vector& mass, int count, double shift,
                         double relative_tolerance) {
  const Eigen::Index n = mass.size();
  const Eigen::Index wanted = std::min<Eigen::Index>(count, n);
  // Iterating on more vectors than are wanted speeds up the convergence.
  const Eigen::Index subspace_size = std::min<Eigen::Index>(2 * count + 4, n);
  // With S = mass^(-1/2), the matrix I + S K S / shift is positive definite and has the eigenvalues 1 + value
  // / shift.
  const Vector scale = mass.cwiseSqrt().cwiseInverse();
  Triplets entries;
  for (int i = 0; i < n; ++i) {
    entries.emplace_back(i, i, 1);
    for (Sparse::InnerIterator entry(k, i); entry; ++entry)
      entries.emplace_back(i, entry.col(), scale[i] * entry.value() * scale[entry.col()] / shift);
  }
  const Sparse shifted = sparse_from(static_cast<int>(n), static_cast<int>(n), entries);
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver(shifted);
  std::mt19937 random(1);
  Matrix x = Matrix::NullaryExpr(n, subspace_size,
                                 [&] { return std::generate_canonical<double, 53>(random) - 0.5; });
  Vector values = Vector::Zero(subspace_size);
  constexpr int max_iterations = 1000;

  bool converged = false;
  for (int iteration = 0; iteration < max_iterations && !converged; ++iteration) {
    // Apply the inverse to each vector, and orthonormalise them (Gram-Schmidt).
    for (Eigen::Index j = 0; j < subspace_size; ++j) {
      Vector column = solver.solve(Vector(x.col(j)));
      for (Eigen::Index i = 0; i < j; ++i) column -= x.col(i).dot(column) * x.col(i);
      x.col(j) = column.normalized();
    }
    // Rayleigh-Ritz: solve the eigenproblem within the subspace.
    const Eigen::SelfAdjointEigenSolver<Matrix> projected(Matrix(x.transpose() * Matrix(shifted * x)));
    x = (x * projected.eigenvectors()).eval();
    const Vector before = values;
    values = projected.eigenvalues();
    converged = (values - before).head(wanted).norm() < relative_tolerance * values[wanted - 1];
  }
  return {shift * (values.head(wanted).array() - 1), scale.asDiagonal() * x.leftCols(wanted),
          converged && solver.info() == Eigen::Success};
}

Vector all_unknown(Eigen::Index size) {
  return Vector::Constant(size, std::numeric_limits<double>::quiet_NaN());
}

Vector minimise_energy(const Sparse& k, Vector given) {
  const Vector diagonal = k.diagonal();
  std::vector<int> unknowns;
  std::vector<int> unknown_index(given.size(), -1);  // the position of each entry in `unknowns`
  for (int i = 0; i < given.size(); ++i) {
    if (!std::isnan(given[i])) continue;
    given[i] = 0;
    if (diagonal[i] <= 0) continue;
    unknown_index[i] = count_of(unknowns);
    unknowns.push_back(i);
  }
  if (unknowns.empty()) return given;
  // Scaling up the diagonal slightly makes a singular K definite. A second solve (one step of iterative
  // refinement) removes the error that this causes.
  constexpr double diagonal_scale = 1 + 1e-11;
  constexpr int solves = 2;
  Triplets entries;
  for (const int i : unknowns) {
    for (Sparse::InnerIterator entry(k, i); entry; ++entry) {
      const int column = unknown_index[entry.col()];
      if (column < 0) continue;
      const double scale = entry.col() == i ? diagonal_scale : 1;
      entries.emplace_back(unknown_index[i], column, entry.value() * scale);
    }
  }
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver(
      sparse_from(count_of(unknowns), count_of(unknowns), entries));
  for (int pass = 0; pass < solves; ++pass) {
    const Vector residual = Vector(k * given)(unknowns);
    given(unknowns) -= Vector(solver.solve(residual));
  }
  return given;
}

}  // namespace barywave
