#include "physics/ports/converged_section.hpp"

#include <random>
#include <set>

#include "physics/ports/reduced_energy.hpp"

namespace barywave {
namespace {

/// The outcome of one solution on one mesh.
struct RefinementPass {
  std::vector<Matrix> results;  ///< symmetric and positive definite
  Vector errors;                ///< for each triangle, the share of the energy in the quadratic terms
};

/// The largest relative change of any result. For a matrix it bounds that of every combination of conductors.
double relative_change(const RefinementPass& from, const RefinementPass& to) {
  double largest = 0;
  for (std::size_t k = 0; k < to.results.size(); ++k) {
    const Matrix change = to.results[k].ldlt().solve(from.results[k] - to.results[k]);
    largest = std::max(largest, std::sqrt(std::abs((change * change).trace())));
  }
  return largest;
}

/// Solves and refines until the error is under the tolerance, and returns the estimated error.
///
/// The energy in the quadratic terms is the error that linear elements would have. That of quadratic elements
/// falls at least as fast. So once the former has halved, the change of the results bounds their error.
double refine_until_converged(SectionMesh& mesh,
                              const std::function<RefinementPass(const QuadraticSpace&)>& solve) {
  constexpr int largest_mesh = 150000;  // in triangles; it takes several seconds
  std::vector<RefinementPass> earlier;
  while (true) {
    const RefinementPass pass = solve(QuadraticSpace(mesh));
    // Without an earlier pass to compare with, only a field that is linear or nearly so counts as converged.
    constexpr double safety_factor = 10;
    double error = safety_factor * pass.errors.sum();
    for (const RefinementPass& coarser : earlier) {
      if (coarser.errors.sum() >= 2 * pass.errors.sum()) error = relative_change(coarser, pass);
    }
    const bool at_limit =
        count_of(mesh.triangles) > largest_mesh || count_of(earlier) >= most_refinement_passes;
    if (error < section_tolerance || at_limit) return error;
    refine_largest_errors(mesh, pass.errors);
    earlier.push_back(pass);
  }
}

struct AxialModes {
  std::vector<double> eigenvalues;  ///< the squares of the free-space wavenumbers at cutoff, ascending
  std::vector<Vector> fields;       ///< normalised so that the energy of each is 1
};

/// The tensor that acts on the gradient of the axial field at cutoff.
Eigen::Matrix2d axial_field_tensor(const SectionMesh::Material& material, bool transverse_electric) {
  // Turning the inverse of a symmetric 2 x 2 tensor by a right angle gives the tensor over its determinant.
  if (transverse_electric) return material.electric / material.electric.determinant();
  return material.magnetic;
}

/// The `count` lowest TE or TM modes, by inverse subspace iteration. For TE modes the mesh's wall types must
/// have been exchanged.
AxialModes lowest_axial_modes(const QuadraticSpace& space, bool transverse_electric, int count) {
  const SectionMesh& mesh = space.mesh();
  const Vec3 normal = Vec3(mesh.axes.row(0)).cross(Vec3(mesh.axes.row(1)));
  const Sparse stiffness = space.assemble([&](int triangle) {
    return space.stiffness(triangle, axial_field_tensor(space.material(triangle), transverse_electric));
  });
  double largest_index = 0;
  const Sparse mass = space.assemble([&](int triangle) -> QuadraticSpace::ElementMatrix {
    const Medium& medium = space.material(triangle).medium;
    largest_index = std::max(largest_index, refractive_index(medium));
    if (transverse_electric) return space.mass(triangle) / (mu0 * normal.dot(medium.nu * normal));
    return space.mass(triangle) * (medium.band_centre_eps_ratio * normal.dot(medium.eps * normal) / eps0);
  });
  Eigen::AlignedBox2d box;
  for (const SectionMesh::Point& point : mesh.points) box.extend(point);
  const double shift = 1 / square(largest_index * box.diagonal().norm());  // It lies below the lowest mode.
  const Sparse spread = free_unknowns(space.boundary_values(-1));
  const auto solve = constrained_solver(Sparse(stiffness + shift * mass), spread);

  // Spare vectors speed up the convergence, and hold the constant fields, which are not modes.
  constexpr int spare_vectors = 5;
  constexpr int most_iterations = 200;
  constexpr double settled_change = 1e-8;
  constexpr double null_fraction = 1e-4;  // An eigenvalue under this fraction of the shift is zero.
  std::mt19937 random(1);
  Matrix vectors(space.size(), std::min<Eigen::Index>(2 * count + spare_vectors, spread.cols()));
  for (double& entry : vectors.reshaped()) entry = std::generate_canonical<double, 53>(random) - 0.5;
  AxialModes modes;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    vectors = solve(mass * vectors);
    const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix> ritz(
        vectors.transpose() * Matrix(stiffness * vectors), vectors.transpose() * Matrix(mass * vectors));
    vectors *= ritz.eigenvectors();
    const AxialModes previous = std::exchange(modes, {});
    for (int k = 0; k < vectors.cols() && count_of(modes.fields) < count; ++k) {
      const double value = ritz.eigenvalues()[k];
      if (value < null_fraction * shift) continue;
      modes.eigenvalues.push_back(value);
      modes.fields.emplace_back(vectors.col(k) / std::sqrt(value));
    }
    if (iteration > 0 &&
        std::abs(previous.eigenvalues.back() / modes.eigenvalues.back() - 1) < settled_change)
      break;
  }
  return modes;
}

/// Whether a guide's mode is TE, and its number among the modes of its own type, from 1.
std::pair<bool, int> identify_guide_mode(const SectionMesh& mesh, int mode) {
  // As in a run, a TM mode is counted after the TE modes whose cutoffs are up to this much higher.
  constexpr double precedence_of_te = 1.01;
  SectionMesh exchanged = mesh;
  exchange_wall_types(exchanged);
  const std::vector<double> te = lowest_axial_modes(QuadraticSpace(exchanged), true, mode).eigenvalues;
  const std::vector<double> tm = lowest_axial_modes(QuadraticSpace(mesh), false, mode).eigenvalues;
  int te_count = 0;
  int tm_count = 0;
  bool is_te = true;
  while (te_count + tm_count < mode) {
    is_te = te.at(te_count) <= square(precedence_of_te) * tm.at(tm_count);
    ++(is_te ? te_count : tm_count);
  }
  return {is_te, is_te ? te_count : tm_count};
}

}  // namespace

ConvergedLines converge_lines(SectionMesh& mesh, const std::vector<int>& signal_conductors) {
  constexpr double corner_fraction = 2.5e-4;  // Refining this far at once saves many adaptive passes.
  refine_sharp_corners(mesh, corner_fraction);
  ConvergedLines lines;
  lines.error = refine_until_converged(mesh, [&](const QuadraticSpace& space) -> RefinementPass {
    lines.electric = solve_static_field(space, &SectionMesh::Material::electric, signal_conductors);
    lines.magnetic = solve_static_field(space, &SectionMesh::Material::magnetic, signal_conductors);
    return {{lines.electric.energy, lines.magnetic.energy},
            (lines.electric.errors + lines.magnetic.errors) / 2};
  });
  return lines;
}

std::function<Eigen::MatrixXcd(double)> shunt_admittance(const QuadraticSpace& space,
                                                         const StaticField& electric,
                                                         const std::vector<Admittance>& admittances,
                                                         const std::vector<double>& frequencies) {
  const SectionMesh& mesh = space.mesh();
  const auto in_plane = [&](const Mat3& tensor) -> Eigen::Matrix2d {
    return mesh.axes * tensor * mesh.axes.transpose();
  };
  const auto without_loss = [&](int triangle) {
    return space.stiffness(triangle, in_plane(space.material(triangle).medium.eps / eps0));
  };
  std::vector<ReducedEnergy::Term> terms = {{space.assemble(without_loss), electric.potentials}};

  // Each further term is a conductivity in one material, times a tensor.
  std::vector<Admittance> conductivities;
  std::vector<double> weights;  // of each tensor, relative to the material's permittivity
  const auto add_term = [&](int material, const Mat3& tensor, const Admittance& conductivity) {
    const Sparse matrix = space.assemble([&](int triangle) -> QuadraticSpace::ElementMatrix {
      if (mesh.triangles[triangle].material != material) return QuadraticSpace::ElementMatrix::Zero();
      return space.stiffness(triangle, in_plane(tensor));
    });
    terms.push_back({matrix, electric.potentials, true});
    conductivities.push_back(conductivity);
    weights.push_back(eps0 * tensor.norm() / mesh.materials[material].medium.eps.norm());
  };
  std::set<int> materials;
  for (const SectionMesh::Triangle& triangle : mesh.triangles) materials.insert(triangle.material);
  for (const int material : materials) {
    const Medium& medium = mesh.materials[material].medium;
    if (!medium.sigma.isZero(0)) add_term(material, medium.sigma, {1, {}});
    if (medium.dispersion >= 0) add_term(material, medium.dispersion_scale, admittances[medium.dispersion]);
  }
  const auto coefficients_at = [conductivities](double frequency) {
    const double omega = 2 * pi * frequency;
    Eigen::VectorXcd coefficients = Eigen::VectorXcd::Ones(1 + count_of(conductivities));
    for (int k = 0; k < count_of(conductivities); ++k)
      coefficients[1 + k] = conductivities[k].at(omega) / std::complex<double>(0, omega * eps0);
    return coefficients;
  };

  // The field is solved again wherever the magnitude of a permittivity has changed by this factor.
  constexpr double permittivity_step = 3;
  std::vector<Vector> samples;
  for (const double frequency : frequencies) {
    const Vector next = coefficients_at(frequency).cwiseAbs();
    bool is_needed = samples.empty() && !weights.empty();
    for (int k = 0; k < count_of(weights) && !samples.empty(); ++k) {
      const double ratio = (1 + weights[k] * next[1 + k]) / (1 + weights[k] * samples.back()[1 + k]);
      if (std::max(ratio, 1 / ratio) > permittivity_step) is_needed = true;
    }
    if (is_needed) samples.push_back(next);
  }
  const ReducedEnergy energy(terms, free_unknowns(space.boundary_values(-1)), samples);
  return [energy, coefficients_at](double frequency) -> Eigen::MatrixXcd {
    return std::complex<double>(0, 2 * pi * frequency * eps0) * energy.at(coefficients_at(frequency));
  };
}

ConvergedCutoff converge_cutoff(SectionMesh& mesh, int mode) {
  // The modes are ordered on a first mesh, which must be fine enough to tell them apart.
  constexpr int least_triangles_per_mode = 100;
  while (count_of(mesh.triangles) < least_triangles_per_mode * (mode + 1))
    refine_largest_errors(mesh, Vector::Ones(count_of(mesh.triangles)));
  const std::pair<bool, int> identity = identify_guide_mode(mesh, mode);
  ConvergedCutoff cutoff;
  cutoff.transverse_electric = identity.first;
  if (cutoff.transverse_electric) exchange_wall_types(mesh);
  cutoff.error = refine_until_converged(mesh, [&](const QuadraticSpace& space) -> RefinementPass {
    const AxialModes modes = lowest_axial_modes(space, cutoff.transverse_electric, identity.second);
    cutoff.frequency = c0 * std::sqrt(modes.eigenvalues.back()) / (2 * pi);
    cutoff.axial_field = modes.fields.back();
    const auto matrix_of = [&](int triangle) {
      return space.stiffness(triangle,
                             axial_field_tensor(space.material(triangle), cutoff.transverse_electric));
    };
    // The lower modes are refined too, or they could change places with this one where cutoffs are close.
    Vector errors = Vector::Zero(count_of(mesh.triangles));
    for (const Vector& field : modes.fields) errors += space.quadratic_energies(field, matrix_of);
    return {{Matrix::Constant(1, 1, cutoff.frequency)}, errors};
  });
  return cutoff;
}

}  // namespace barywave
