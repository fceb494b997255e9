#include "physics/ports/section_solver.hpp"

#include <Eigen/SparseCholesky>
#include <random>

#include "physics/ports/section_elements.hpp"

namespace barywave {
namespace {

/// Refinement ends when the quadratic terms hold under this share of the energy. That share is the error of
/// linear elements; the error of the quadratic ones is then under 0.1 %.
constexpr double settled_share = 0.004;
/// This limit keeps the cost to about a second, even where the error will not fall.
constexpr int most_triangles = 20000;

/// Calls `solve`, which returns each triangle's relative error, and refines the mesh until that is small.
void refine_adaptively(SectionMesh& mesh, const std::function<Vector(const QuadraticSpace&)>& solve) {
  for (int pass = 0; pass < most_refinement_passes; ++pass) {
    const Vector errors = solve(QuadraticSpace(mesh));
    if (errors.sum() < settled_share || count_of(mesh.triangles) > most_triangles) return;
    refine_largest_errors(mesh, errors);
  }
}

/// The eigenvector of K x = value M x whose value is nearest to a shift, by inverse iteration.
Vector nearest_eigenvector(const Sparse& stiffness, const Sparse& mass, double shift) {
  // The shift is within a few percent of the value, so each iteration gains about a digit.
  constexpr int iterations = 12;
  const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver(Sparse(stiffness - shift * mass));
  std::mt19937 random(1);
  Vector x(mass.rows());
  for (double& entry : x) entry = std::generate_canonical<double, 53>(random) - 0.5;
  for (int k = 0; k < iterations; ++k) x = Vector(solver.solve(Vector(mass * x))).normalized();
  return x;
}

}  // namespace

LineParameters solve_line(SectionMesh mesh, int signal_conductor) {
  LineParameters line;
  refine_adaptively(mesh, [&](const QuadraticSpace& space) {
    const StaticField electric =
        solve_static_field(space, &SectionMesh::Material::electric, {signal_conductor});
    const StaticField magnetic =
        solve_static_field(space, &SectionMesh::Material::magnetic, {signal_conductor});
    line.capacitance = eps0 * electric.energy(0, 0);
    line.inductance = mu0 / magnetic.energy(0, 0);
    return Vector((electric.errors + magnetic.errors) / 2);
  });
  return line;
}

// The axial field obeys Helmholtz's equation. A TM mode's vanishes on metal, and a TE mode's on magnetic
// walls.
double solve_cutoff(SectionMesh mesh, bool transverse_electric, double guess) {
  if (transverse_electric) exchange_wall_types(mesh);
  double wavenumber = guess;
  refine_adaptively(mesh, [&](const QuadraticSpace& space) -> Vector {
    const auto matrix_of = [&](int triangle) {
      return space.stiffness(triangle, Eigen::Matrix2d::Identity());
    };
    const Sparse spread = free_unknowns(space.boundary_values(-1));
    const Sparse gather = spread.transpose();
    const Sparse stiffness = gather * space.assemble(matrix_of) * spread;
    const Sparse mass = gather * space.assemble([&](int triangle) { return space.mass(triangle); }) * spread;
    // A shift that met the eigenvalue exactly would make the factors singular.
    constexpr double offset = 0.999;
    const Vector field = nearest_eigenvector(stiffness, mass, offset * square(wavenumber));
    const double energy = field.dot(stiffness * field);
    wavenumber = std::sqrt(energy / field.dot(mass * field));
    return space.quadratic_energies(spread * field, matrix_of) / energy;
  });
  return wavenumber;
}

}  // namespace barywave
