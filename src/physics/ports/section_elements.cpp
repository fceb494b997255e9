#include "physics/ports/section_elements.hpp"

#include <Eigen/SparseCholesky>

#include "hodge/statics.hpp"

namespace barywave {
namespace {

/// Calls `add(barycentric coordinates, weight)` for Dunavant's six points, which are exact to degree 4.
template <class Add>
void for_each_quadrature_point(const Add& add) {
  constexpr std::array<std::pair<double, double>, 2> orbits = {
      {{0.445948490915965, 0.223381589678011}, {0.091576213509771, 0.109951743655322}}};
  for (const auto& [coordinate, weight] : orbits) {
    for (int k = 0; k < 3; ++k)
      add(Vec3(Vec3::Constant(coordinate) + (1 - 3 * coordinate) * Vec3::Unit(k)), weight);
  }
}

}  // namespace

QuadraticSpace::QuadraticSpace(const SectionMesh& mesh)
    : mesh_(mesh),
      size_(count_of(mesh.points)),
      unknowns_(mesh.triangles.size()),
      curved_terms_(mesh.triangles.size(), Eigen::Matrix<double, 2, 3>::Zero()) {
  std::unordered_map<std::size_t, int> edge_unknowns(2 * mesh.triangles.size());
  for (int triangle = 0; triangle < count_of(mesh.triangles); ++triangle) {
    for (int k = 0; k < 3; ++k) {
      const SectionMesh::EdgeKey edge = edge_of(mesh.triangles[triangle], k);
      const auto [entry, is_new] =
          edge_unknowns.try_emplace(edge.first * mesh.points.size() + edge.second, size_);
      if (is_new) ++size_;
      unknowns_[triangle][k] = mesh.triangles[triangle].nodes[k];
      unknowns_[triangle][3 + k] = entry->second;
      const auto wall = mesh.walls.find(edge);
      if (wall == mesh.walls.end()) continue;
      wall_unknowns_[edge] = entry->second;
      if (wall->second.curvature != 0) curve_side(triangle, k, wall->second.curvature);
    }
  }
}

void QuadraticSpace::curve_side(int triangle, int side, double curvature) {
  // A side that bulges by more than this share of the triangle's height could fold it, and stays straight.
  constexpr double largest_bulge = 0.2;
  const SectionMesh::EdgeKey edge = edge_of(mesh_.triangles[triangle], side);
  const SectionMesh::Point bulge = mesh_.bulge_of(edge, curvature);
  const double height = 2 * gradients_at(triangle, Vec3::Constant(1.0 / 3)).area / mesh_.length_of(edge);
  // The side's parabola is 1/4 in its middle.
  if (bulge.norm() < largest_bulge * height) curved_terms_[triangle].col(side) = 4 * bulge;
}

QuadraticSpace::Gradients QuadraticSpace::gradients_at(int triangle, const Vec3& at) const {
  // The derivatives with respect to the barycentric coordinates 1 and 2.
  Eigen::Matrix<double, 2, 6> derivatives;
  derivatives.leftCols<3>() << -1, 1, 0, -1, 0, 1;
  for (int k = 0; k < 3; ++k)
    derivatives.col(3 + k) = at[k] * derivatives.col((k + 1) % 3) + at[(k + 1) % 3] * derivatives.col(k);
  const std::array<int, 3>& nodes = mesh_.triangles[triangle].nodes;
  Eigen::Matrix2d jacobian = curved_terms_[triangle].lazyProduct(derivatives.rightCols<3>().transpose());
  jacobian.col(0) += mesh_.points[nodes[1]] - mesh_.points[nodes[0]];
  jacobian.col(1) += mesh_.points[nodes[2]] - mesh_.points[nodes[0]];
  const Eigen::Matrix2d inverse = jacobian.inverse();
  return {inverse.transpose().lazyProduct(derivatives), std::abs(jacobian.determinant()) / 2};
}

QuadraticSpace::ElementMatrix QuadraticSpace::stiffness(int triangle, const Eigen::Matrix2d& tensor) const {
  ElementMatrix sum = ElementMatrix::Zero();
  for_each_quadrature_point([&](const Vec3& at, double weight) {
    const Gradients gradients = gradients_at(triangle, at);
    const Eigen::Matrix<double, 2, 6> fluxes =
        weight * gradients.area * tensor.lazyProduct(gradients.of_basis);
    sum += gradients.of_basis.transpose().lazyProduct(fluxes);
  });
  return sum;
}

QuadraticSpace::ElementMatrix QuadraticSpace::mass(int triangle) const {
  ElementMatrix sum = ElementMatrix::Zero();
  for_each_quadrature_point([&](const Vec3& at, double weight) {
    const Eigen::Matrix<double, 6, 1> values(at[0], at[1], at[2], at[0] * at[1], at[1] * at[2],
                                             at[2] * at[0]);
    sum += weight * gradients_at(triangle, at).area * values.lazyProduct(values.transpose());
  });
  return sum;
}

Sparse QuadraticSpace::assemble(const ElementMatrices& matrix_of) const {
  Triplets entries;
  entries.reserve(ElementMatrix::SizeAtCompileTime * unknowns_.size());
  for (int triangle = 0; triangle < count_of(unknowns_); ++triangle) {
    const ElementMatrix matrix = matrix_of(triangle);
    if (matrix.isZero(0)) continue;
    for (int i = 0; i < 6; ++i) {
      for (int j = 0; j < 6; ++j)
        entries.emplace_back(unknowns_[triangle][i], unknowns_[triangle][j], matrix(i, j));
    }
  }
  return sparse_from(size_, size_, entries);
}

std::array<int, 3> QuadraticSpace::unknowns_on(const SectionMesh::EdgeKey& edge) const {
  return {edge.first, edge.second, wall_unknowns_.at(edge)};
}

Sparse QuadraticSpace::wall_mass(int lossy_surface) const {
  // The integrals of the products of 1 - x, x and x (1 - x) from 0 to 1.
  const Mat3 unit_mass = Mat3{{20, 10, 5}, {10, 20, 5}, {5, 5, 2}} / 60;
  Triplets entries;
  for (const auto& [edge, wall] : mesh_.walls) {
    if (wall.lossy_surface != lossy_surface) continue;
    const std::array<int, 3> own = unknowns_on(edge);
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j)
        entries.emplace_back(own[i], own[j], mesh_.length_of(edge) * unit_mass(i, j));
    }
  }
  return sparse_from(size_, size_, entries);
}

Vector QuadraticSpace::boundary_values(int signal_conductor) const {
  Vector values = all_unknown(size_);
  for (const auto& [edge, wall] : mesh_.walls) {
    if (wall.conductor < 0) continue;
    const double potential = wall.conductor == signal_conductor ? 1 : 0;
    values[edge.first] = potential;
    values[edge.second] = potential;
    values[wall_unknowns_.at(edge)] = 0;
  }
  return values;
}

Vector QuadraticSpace::perfect_conductor_values() const {
  Vector values = all_unknown(size_);
  for (const auto& [edge, wall] : mesh_.walls) {
    if (wall.conductor < 0 || wall.lossy_surface >= 0) continue;
    for (const int unknown : unknowns_on(edge)) values[unknown] = 0;
  }
  return values;
}

Vector QuadraticSpace::quadratic_energies(const Vector& solution, const ElementMatrices& matrix_of) const {
  Vector energies(count_of(unknowns_));
  for (int triangle = 0; triangle < energies.size(); ++triangle) {
    const std::array<int, 6>& own = unknowns_[triangle];
    const Vec3 terms(solution[own[3]], solution[own[4]], solution[own[5]]);
    energies[triangle] = terms.dot(matrix_of(triangle).bottomRightCorner<3, 3>() * terms);
  }
  return energies;
}

Eigen::Vector2d QuadraticSpace::gradient(const Vector& solution, int triangle, const Vec3& at) const {
  const Gradients gradients = gradients_at(triangle, at);
  Eigen::Vector2d sum = Eigen::Vector2d::Zero();
  for (int i = 0; i < 6; ++i) sum += solution[unknowns_[triangle][i]] * gradients.of_basis.col(i);
  return sum;
}

Sparse free_unknowns(const Vector& boundary_values) {
  Triplets entries;
  for (int i = 0; i < boundary_values.size(); ++i) {
    if (std::isnan(boundary_values[i])) entries.emplace_back(i, count_of(entries), 1);
  }
  return sparse_from(static_cast<int>(boundary_values.size()), count_of(entries), entries);
}

std::function<Matrix(const Matrix&)> constrained_solver(const Sparse& matrix, const Sparse& spread) {
  // Scaling up the diagonal slightly makes a singular matrix definite. Energies change by its square.
  constexpr double diagonal_scale = 1 + 1e-13;
  std::vector<int> positions(spread.rows(), -1);
  for (int i = 0; i < spread.rows(); ++i) {
    if (const Sparse::InnerIterator entry(spread, i); entry) positions[i] = static_cast<int>(entry.col());
  }
  // The matrix is symmetric, so each of its rows is a column too. The solver reads the lower triangle.
  Eigen::SparseMatrix<double> lower(spread.cols(), spread.cols());
  lower.reserve(matrix.nonZeros());
  for (int i = 0; i < matrix.rows(); ++i) {
    if (positions[i] < 0) continue;
    lower.startVec(positions[i]);
    for (Sparse::InnerIterator entry(matrix, i); entry; ++entry) {
      const int row = positions[entry.col()];
      if (row < positions[i]) continue;
      lower.insertBack(row, positions[i]) = entry.value() * (entry.col() == i ? diagonal_scale : 1);
    }
  }
  lower.finalize();
  const auto factors = std::make_shared<Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>>(lower);
  return [factors, spread](const Matrix& loads) -> Matrix {
    return spread * Matrix(factors->solve(Matrix(spread.transpose() * loads)));
  };
}

StaticField solve_static_field(const QuadraticSpace& space, Eigen::Matrix2d SectionMesh::Material::*tensor,
                               const std::vector<int>& signal_conductors) {
  std::vector<QuadraticSpace::ElementMatrix> elements(space.mesh().triangles.size());
  for (int triangle = 0; triangle < count_of(elements); ++triangle)
    elements[triangle] = space.stiffness(triangle, space.material(triangle).*tensor);
  const auto matrix_of = [&](int triangle) { return elements[triangle]; };

  const int count = count_of(signal_conductors);
  StaticField field{
      space.assemble(matrix_of), Matrix(space.size(), count), {}, Vector::Zero(count_of(elements))};
  for (int k = 0; k < count; ++k) {
    const Vector given = space.boundary_values(signal_conductors[k]);
    field.potentials.col(k) = given.array().isNaN().select(0, given);
  }
  const auto solve = constrained_solver(field.stiffness, free_unknowns(space.boundary_values(-1)));
  field.potentials -= solve(field.stiffness * field.potentials);
  field.energy = field.potentials.transpose() * Matrix(field.stiffness * field.potentials);
  for (int k = 0; k < count; ++k)
    field.errors +=
        space.quadratic_energies(field.potentials.col(k), matrix_of) / (count * field.energy(k, k));
  return field;
}

}  // namespace barywave
