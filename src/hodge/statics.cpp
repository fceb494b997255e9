#include "hodge/statics.hpp"

#include <Eigen/SparseCholesky>

namespace barywave {

Vector all_unknown(Eigen::Index size) {
  return Vector::Constant(size, std::numeric_limits<double>::quiet_NaN());
}

Vector least_energy(const Sparse& k, Vector given) {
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
