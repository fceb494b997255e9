// Quadratic finite elements on a port's cross-section, and the static fields of its conductors.
#pragma once

#include "hodge/blocks.hpp"
#include "physics/ports/section_mesh.hpp"

namespace barywave {

/// The hierarchical quadratic basis: a linear function for each node, then a parabola for each edge. Elements
/// on curved walls are isoparametric. It refers to the mesh, which must outlive it and stay unchanged.
class QuadraticSpace {
 public:
  using ElementMatrix = Eigen::Matrix<double, 6, 6>;
  using ElementMatrices = std::function<ElementMatrix(int triangle)>;

  explicit QuadraticSpace(const SectionMesh& mesh);

  const SectionMesh& mesh() const { return mesh_; }
  int size() const { return size_; }
  const SectionMesh::Material& material(int triangle) const {
    return mesh_.materials[mesh_.triangles[triangle].material];
  }

  /// The integrals of grad f_i . tensor grad f_j over a triangle.
  ElementMatrix stiffness(int triangle, const Eigen::Matrix2d& tensor) const;
  /// The integrals of f_i f_j over a triangle.
  ElementMatrix mass(int triangle) const;
  Sparse assemble(const ElementMatrices& matrix_of) const;
  /// The integrals of f_i f_j along the walls of one of the mesh's `lossy_surfaces`.
  Sparse wall_mass(int lossy_surface) const;

  /// 1 on one conductor, 0 on the others, and NaN for the unknowns elsewhere.
  Vector boundary_values(int signal_conductor) const;
  /// 0 on perfect conductors, and NaN elsewhere.
  Vector perfect_conductor_values() const;

  /// For each triangle, the energy of a solution's quadratic terms. It estimates the error there.
  Vector quadratic_energies(const Vector& solution, const ElementMatrices& matrix_of) const;

  /// The gradient of a solution at a point with these barycentric coordinates.
  Eigen::Vector2d gradient(const Vector& solution, int triangle, const Vec3& at) const;

 private:
  struct Gradients {
    Eigen::Matrix<double, 2, 6> of_basis;
    double area;  ///< that the triangle would have if it were everywhere stretched as at this point
  };
  Gradients gradients_at(int triangle, const Vec3& at) const;
  std::array<int, 3> unknowns_on(const SectionMesh::EdgeKey& edge) const;
  void curve_side(int triangle, int side, double curvature);

  const SectionMesh& mesh_;
  int size_;
  std::map<SectionMesh::EdgeKey, int> wall_unknowns_;
  std::vector<std::array<int, 6>> unknowns_;
  /// For each triangle, the coefficients of the three parabolas in the map from barycentric coordinates.
  std::vector<Eigen::Matrix<double, 2, 3>> curved_terms_;
};

/// The matrix that spreads the unknowns that are NaN in `boundary_values` into a vector of all unknowns.
Sparse free_unknowns(const Vector& boundary_values);

/// Solves `matrix` x = load for the unknowns that `spread` (see `free_unknowns`) selects, with the others
/// held at zero. The matrix must be symmetric and positive semidefinite. It is factorised once.
std::function<Matrix(const Matrix& loads)> constrained_solver(const Sparse& matrix, const Sparse& spread);

/// The potentials with each signal conductor in turn at 1, and all other conductors at 0.
struct StaticField {
  Sparse stiffness;
  Matrix potentials;  ///< a column for each signal conductor
  /// potentials' * stiffness * potentials. It is C / eps0 for the electric field, and mu0 times the inverse
  /// of L for the magnetic one.
  Matrix energy;
  Vector errors;  ///< for each triangle, the share of the energy that is in the quadratic terms
};

StaticField solve_static_field(const QuadraticSpace& space, Eigen::Matrix2d SectionMesh::Material::*tensor,
                               const std::vector<int>& signal_conductors);

}  // namespace barywave
