#include "hodge/statics.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>
#include <random>

namespace barywave {

Electrostatics electrostatics(const Mesh& mesh, const Blocks& nodes,
                              const std::function<bool(Node)>& wanted) {
  const int node_count = count_of(mesh.points), size = node_count + count_of(mesh.edge_nodes);
  Triplets energy, flux;
  for (const Node node : mesh.nodes()) {
    if (wanted && !wanted(node)) continue;
    const auto members = nodes.members(to_int(node));
    const Matrix a = nodes.matrix(to_int(node));
    const auto leaving = [&](int i) { return mesh.edge_nodes[Edge{members[i]}][0] == node ? 1 : -1; };
    for (int i = 0; i < a.rows(); ++i) {
      const auto add = [&](int potential, double slope) {
        energy.emplace_back(to_int(node), potential, leaving(i) * slope);
        energy.emplace_back(node_count + members[i], potential, -leaving(i) * slope);
        flux.emplace_back(members[i], potential, slope / 2);  // Both halves carry the same.
      };
      double own = 0;
      for (int j = 0; j < a.rows(); ++j) {
        own += a(i, j) * leaving(j);
        if (a(i, j) != 0) add(node_count + members[j], -a(i, j) * leaving(j));
      }
      add(to_int(node), own);
    }
  }
  return {sparse_from(size, size, energy), sparse_from(count_of(mesh.edge_nodes), size, flux)};
}

LowestModes lowest_modes(const Sparse& k, const Vector& mass, int count, double shift) {
  const Eigen::Index n = mass.size(), block = std::min<Eigen::Index>(2 * count + 4, n),
                     wanted = std::min<Eigen::Index>(count, n);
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
  Matrix x = Matrix::NullaryExpr(n, block, [&] { return std::generate_canonical<double, 53>(random) - 0.5; });
  Vector values = Vector::Zero(block);
  constexpr int most_iterations = 1000;
  bool converged = false;
  for (int iteration = 0; iteration < most_iterations && !converged; ++iteration) {
    for (Eigen::Index j = 0; j < block; ++j) {
      Vector column = solver.solve(Vector(x.col(j)));
      for (Eigen::Index i = 0; i < j; ++i) column -= x.col(i).dot(column) * x.col(i);
      x.col(j) = column.normalized();
    }
    const Eigen::SelfAdjointEigenSolver<Matrix> small(Matrix(x.transpose() * Matrix(shifted * x)));
    x = (x * small.eigenvectors()).eval();
    const Vector before = std::exchange(values, small.eigenvalues());
    converged = (values - before).head(wanted).norm() < 1e-11 * values[wanted - 1];
  }
  return {shift * (values.head(wanted).array() - 1), scale.asDiagonal() * x.leftCols(wanted),
          converged && solver.info() == Eigen::Success};
}

Vector all_unknown(Eigen::Index size) {
  return Vector::Constant(size, std::numeric_limits<double>::quiet_NaN());
}

Vector minimise_energy(const Sparse& k, Vector given) {
  const Vector diagonal = k.diagonal();
  std::vector<int> unknowns, place(given.size(), -1);
  for (int i = 0; i < given.size(); ++i) {
    if (!std::isnan(given[i])) continue;
    given[i] = 0;
    if (diagonal[i] <= 0) continue;
    place[i] = count_of(unknowns);
    unknowns.push_back(i);
  }
  if (unknowns.empty()) return given;
  Triplets entries;
  for (const int i : unknowns) {
    for (Sparse::InnerIterator entry(k, i); entry; ++entry) {
      // The slightly heavier diagonal makes a singular K definite; a second solve takes its bias out again.
      if (place[entry.col()] >= 0)
        entries.emplace_back(place[i], place[entry.col()],
                             entry.value() * (entry.col() == i ? 1 + 1e-11 : 1));
    }
  }
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver(
      sparse_from(count_of(unknowns), count_of(unknowns), entries));
  for (int pass = 0; pass < 2; ++pass) {
    const Vector residual = Vector(k * given)(unknowns);
    given(unknowns) -= Vector(solver.solve(residual));
  }
  return given;
}

}  // namespace barywave
