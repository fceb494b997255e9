#include "physics/ports/section_solver.hpp"

#include <Eigen/SparseCholesky>
#include <numeric>
#include <random>

#include "hodge/statics.hpp"

namespace barywave {
namespace {

using EdgeKey = SectionMesh::EdgeKey;
using Tensor = Eigen::Matrix2d;
using ElementMatrix = Eigen::Matrix<double, 6, 6>;

/// Refinement ends when the quadratic terms hold under this share of the energy. That share is the error of
/// linear elements; the error of the quadratic ones is then under 0.1 %.
constexpr double settled_share = 0.004;
/// Each pass halves the triangles that together hold this share of the estimated error (Doerfler's marking).
constexpr double marked_share = 0.7;
/// Limits that keep the cost to about a second, even where the error will not fall.
constexpr int most_passes = 60;
constexpr int most_triangles = 20000;

/// The hierarchical quadratic basis: a linear function for each node, then a parabola for each edge.
class QuadraticSpace {
 public:
  explicit QuadraticSpace(const SectionMesh& mesh) : mesh_(mesh), size_(count_of(mesh.points)) {
    for (const SectionMesh::Triangle& triangle : mesh.triangles) {
      std::array<int, 6>& own = unknowns_.emplace_back();
      for (int k = 0; k < 3; ++k) {
        const auto [entry, is_new] = edge_unknowns_.try_emplace(edge_of(triangle, k), size_);
        if (is_new) ++size_;
        own[k] = triangle.nodes[k];
        own[3 + k] = entry->second;
      }
    }
  }

  /// The integrals of grad f_i . tensor grad f_j. The edges' middles integrate them exactly.
  ElementMatrix stiffness(int triangle, const Tensor& tensor) const {
    const Tensor sides = sides_of(triangle);
    Eigen::Matrix<double, 2, 6> gradients;
    gradients.middleCols<2>(1) = sides.inverse().transpose();
    gradients.col(0) = -gradients.col(1) - gradients.col(2);
    ElementMatrix sum = ElementMatrix::Zero();
    for (int opposite = 0; opposite < 3; ++opposite) {
      const Vec3 at = (Vec3::Ones() - Vec3::Unit(opposite)) / 2;
      for (int k = 0; k < 3; ++k)
        gradients.col(3 + k) = at[k] * gradients.col((k + 1) % 3) + at[(k + 1) % 3] * gradients.col(k);
      sum += gradients.transpose().lazyProduct(tensor.lazyProduct(gradients));
    }
    return sum * std::abs(sides.determinant()) / 6;
  }

  /// The integrals of f_i f_j, from that of a product of barycentric coordinates: 2 A a! b! c! / (a+b+c+2)!.
  ElementMatrix mass(int triangle) const {
    const auto powers = [](int i) -> Eigen::Vector3i {
      if (i < 3) return Eigen::Vector3i::Unit(i);
      return Eigen::Vector3i::Unit(i - 3) + Eigen::Vector3i::Unit((i - 2) % 3);
    };
    constexpr std::array<double, 7> factorial = {1, 1, 2, 6, 24, 120, 720};
    ElementMatrix integrals;
    for (int i = 0; i < 6; ++i) {
      for (int j = 0; j < 6; ++j) {
        const Eigen::Vector3i p = powers(i) + powers(j);
        integrals(i, j) = factorial[p[0]] * factorial[p[1]] * factorial[p[2]] / factorial[p.sum() + 2];
      }
    }
    return integrals * std::abs(sides_of(triangle).determinant());
  }

  Sparse assemble(const std::function<ElementMatrix(int triangle)>& matrix_of) const {
    Triplets entries;
    for (int triangle = 0; triangle < count_of(unknowns_); ++triangle) {
      const ElementMatrix matrix = matrix_of(triangle);
      for (int i = 0; i < 6; ++i) {
        for (int j = 0; j < 6; ++j)
          entries.emplace_back(unknowns_[triangle][i], unknowns_[triangle][j], matrix(i, j));
      }
    }
    return sparse_from(size_, size_, entries);
  }

  /// For `minimise_energy`: 1 on one conductor, 0 on the others, and unknown elsewhere.
  Vector boundary_values(int signal_conductor) const {
    Vector values = all_unknown(size_);
    for (const auto& [edge, wall] : mesh_.walls) {
      if (wall.conductor < 0) continue;
      const double potential = wall.conductor == signal_conductor ? 1 : 0;
      values[edge.first] = potential;
      values[edge.second] = potential;
      values[edge_unknowns_.at(edge)] = 0;
    }
    return values;
  }

  /// For each triangle, the energy of a solution's quadratic terms. It estimates the error there.
  Vector quadratic_energies(const Vector& solution,
                            const std::function<ElementMatrix(int)>& matrix_of) const {
    Vector energies(count_of(unknowns_));
    for (int triangle = 0; triangle < energies.size(); ++triangle) {
      const std::array<int, 6>& own = unknowns_[triangle];
      const Vec3 terms(solution[own[3]], solution[own[4]], solution[own[5]]);
      energies[triangle] = terms.dot(matrix_of(triangle).bottomRightCorner<3, 3>() * terms);
    }
    return energies;
  }

 private:
  Tensor sides_of(int triangle) const {
    const std::array<int, 3>& nodes = mesh_.triangles[triangle].nodes;
    Tensor sides;
    sides << mesh_.points[nodes[1]] - mesh_.points[nodes[0]], mesh_.points[nodes[2]] - mesh_.points[nodes[0]];
    return sides;
  }

  const SectionMesh& mesh_;
  int size_;
  std::map<EdgeKey, int> edge_unknowns_;
  std::vector<std::array<int, 6>> unknowns_;
};

/// Calls `solve`, which returns each triangle's relative error, and refines the mesh until that is small.
void refine_adaptively(SectionMesh& mesh, const std::function<Vector(const QuadraticSpace&)>& solve) {
  for (int pass = 0; pass < most_passes; ++pass) {
    const Vector errors = solve(QuadraticSpace(mesh));
    if (errors.sum() < settled_share || count_of(mesh.triangles) > most_triangles) return;
    std::vector<int> order(mesh.triangles.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, std::greater(), [&](int triangle) { return errors[triangle]; });
    std::vector<EdgeKey> edges;
    double still_to_mark = marked_share * errors.sum();
    for (const int triangle : order) {
      if (still_to_mark <= 0) break;
      still_to_mark -= errors[triangle];
      for (int k = 0; k < 3; ++k) edges.push_back(edge_of(mesh.triangles[triangle], k));
    }
    bisect(mesh, edges);
  }
}

/// Selects the unknowns that are not held at zero.
Sparse free_unknowns(const Vector& boundary_values) {
  Triplets entries;
  for (int i = 0; i < boundary_values.size(); ++i) {
    if (std::isnan(boundary_values[i])) entries.emplace_back(i, count_of(entries), 1);
  }
  return sparse_from(static_cast<int>(boundary_values.size()), count_of(entries), entries);
}

/// Makes the magnetic walls conductors, and the conductors magnetic walls.
void exchange_wall_types(SectionMesh& mesh) {
  std::map<EdgeKey, int> uses;
  for (const SectionMesh::Triangle& triangle : mesh.triangles) {
    for (int k = 0; k < 3; ++k) ++uses[edge_of(triangle, k)];
  }
  for (const auto& [edge, count] : uses) {
    if (count > 1) continue;
    int& conductor = mesh.walls[edge].conductor;
    conductor = conductor < 0 ? 0 : -1;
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
    Vector errors = Vector::Zero(count_of(mesh.triangles));
    // Twice the energy at a potential of 1, with the constants of vacuum left out.
    const auto solve_with = [&](Tensor SectionMesh::Material::*tensor) {
      const auto matrix_of = [&](int triangle) {
        return space.stiffness(triangle, mesh.materials[mesh.triangles[triangle].material].*tensor);
      };
      const Sparse stiffness = space.assemble(matrix_of);
      const Vector potential = minimise_energy(stiffness, space.boundary_values(signal_conductor));
      const double energy = potential.dot(stiffness * potential);
      errors += space.quadratic_energies(potential, matrix_of) / (2 * energy);
      return energy;
    };
    line.capacitance = eps0 * solve_with(&SectionMesh::Material::electric);
    line.inductance = mu0 / solve_with(&SectionMesh::Material::magnetic);
    return errors;
  });
  return line;
}

// The axial field obeys Helmholtz's equation. A TM mode's vanishes on metal, and a TE mode's on magnetic
// walls.
double solve_cutoff(SectionMesh mesh, bool transverse_electric, double guess) {
  if (transverse_electric) exchange_wall_types(mesh);
  double wavenumber = guess;
  refine_adaptively(mesh, [&](const QuadraticSpace& space) -> Vector {
    const auto matrix_of = [&](int triangle) { return space.stiffness(triangle, Tensor::Identity()); };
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
