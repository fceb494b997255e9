#include "physics/ports/conductor_impedance.hpp"

#include "physics/ports/reduced_energy.hpp"
#include "physics/ports/section_elements.hpp"

namespace barywave {
namespace {

/// The surface impedance of the walls of one lossy surface.
class WallImpedance {
 public:
  WallImpedance(const SectionMesh& mesh, int index, const std::vector<Admittance>& admittances)
      : surface_(mesh.lossy_surfaces[index]), admittance_(admittances[surface_.sheet.admittance]) {
    if (surface_.sheet.odd_admittance >= 0) odd_admittance_ = admittances[surface_.sheet.odd_admittance];
    for (const auto& [edge, wall] : mesh.walls) {
      if (wall.lossy_surface == index) drawn_length_ += mesh.length_of(edge);
    }
  }

  /// In ohms per square.
  std::complex<double> at(double omega) const {
    const std::complex<double> of_sheet = of_one_side(omega);
    if (!surface_.has_field_on_both_sides) return of_sheet;
    // The flanks of a thick strip carry current in the skin effect, but add no metal at DC.
    const double lengthening = std::max(drawn_length_ / surface_.length, 1.0);
    return std::sqrt(of_sheet * of_sheet + (square(lengthening) - 1) * square(of_one_side(0).real()));
  }

  /// In siemens times metres.
  double dc_conductance() const { return drawn_length_ / at(0).real(); }

 private:
  std::complex<double> of_one_side(double omega) const {
    const std::complex<double> whole = 1.0 / (surface_.sheet.scale * admittance_.at(omega));
    if (surface_.has_field_on_both_sides) return 2.0 * whole;
    if (!odd_admittance_ || omega == 0) return whole;
    // A field on one side of an inner plate is the sum of an even and an odd one.
    return whole + 0.25 / odd_admittance_->at(omega);
  }

  SectionMesh::LossySurface surface_;
  Admittance admittance_;
  std::optional<Admittance> odd_admittance_;
  double drawn_length_ = 0;
};

/// The coefficient of the field's energy, and then that of each wall, j omega mu0 / Zs. The latter is the
/// inverse of the depth to which the field enters the wall.
Eigen::VectorXcd wall_coefficients(const std::vector<WallImpedance>& walls, double omega) {
  Eigen::VectorXcd coefficients = Eigen::VectorXcd::Ones(1 + count_of(walls));
  for (int k = 0; k < count_of(walls); ++k)
    coefficients[1 + k] = std::complex<double>(0, omega * mu0) / walls[k].at(omega);
  return coefficients;
}

/// Samples the coefficients upwards from `lowest_omega`, until the field enters the walls by less than the
/// `finest` cells resolve.
std::vector<Vector> sample_wall_coefficients(const std::vector<WallImpedance>& walls, double lowest_omega,
                                             double finest) {
  constexpr double sample_ratio = 30;  // With this spacing the reduced model is within about 0.1 %.
  constexpr double highest_omega = 2 * pi * 1e13;
  std::vector<Vector> samples = {wall_coefficients(walls, lowest_omega).cwiseAbs()};
  for (int octave = 1; std::ldexp(lowest_omega, octave) < highest_omega; ++octave) {
    const Vector next = wall_coefficients(walls, std::ldexp(lowest_omega, octave)).cwiseAbs();
    const auto last = samples.back().array();
    if ((next.array() > sample_ratio * last && last < 1 / finest).any()) samples.push_back(next);
  }
  return samples;
}

/// It rises from 0, where the current fills some of the metal, to 1 where all metal is in the skin effect.
double skin_effect_weight(const std::vector<WallImpedance>& walls, double omega) {
  double weight = 1;
  for (const WallImpedance& wall : walls) weight = std::min(weight, std::tan(std::arg(wall.at(omega))));
  return weight;
}

void refine_for_wall_currents(SectionMesh& mesh, const std::vector<int>& signal_conductors) {
  // With this share of the energy in the quadratic terms, the loss is within about 0.5 %.
  constexpr double settled_error = 0.02;
  constexpr int largest_mesh = 10000;  // in triangles
  for (int pass = 0; pass < most_refinement_passes && count_of(mesh.triangles) < largest_mesh; ++pass) {
    const Vector errors =
        solve_static_field(QuadraticSpace(mesh), &SectionMesh::Material::magnetic, signal_conductors).errors;
    if (errors.sum() < settled_error) return;
    refine_largest_errors(mesh, errors);
  }
}

}  // namespace

std::function<Eigen::MatrixXcd(double)> conductor_impedance(const Domain& model,
                                                            const std::vector<Face>& faces,
                                                            const std::vector<Vec3>& signal_points) {
  if (std::ranges::none_of(model.sheets, [](const auto& entry) { return entry.second.conductor; })) return {};
  SectionMesh mesh = section_mesh(model, faces);
  std::vector<int> signal_conductors;
  signal_conductors.reserve(signal_points.size());
  for (const Vec3& point : signal_points) signal_conductors.push_back(mesh.conductor_near(point));
  return conductor_impedance(std::move(mesh), signal_conductors, model.admittances);
}

// The unknown is the change of the vector potential from its solution with perfect conductors. On a wall,
// that change is -Zs J / (j omega).
std::function<Eigen::MatrixXcd(double)> conductor_impedance(SectionMesh mesh,
                                                            const std::vector<int>& signal_conductors,
                                                            const std::vector<Admittance>& admittances) {
  if (mesh.lossy_surfaces.empty()) return {};
  // For a strip that is 1 mm wide this gives 40 nm, which resolves an eighth of copper's skin depth at 40
  // GHz.
  constexpr double corner_fraction = 2e-5;
  const double finest = refine_sharp_corners(mesh, corner_fraction);
  refine_for_wall_currents(mesh, signal_conductors);
  const QuadraticSpace space(mesh);
  const StaticField perfect = solve_static_field(space, &SectionMesh::Material::magnetic, signal_conductors);

  std::vector<ReducedEnergy::Term> terms = {{perfect.stiffness, perfect.potentials, true}};
  std::vector<WallImpedance> walls;
  double conductance = 0;
  for (int k = 0; k < count_of(mesh.lossy_surfaces); ++k) {
    terms.push_back({space.wall_mass(k), Matrix::Zero(space.size(), perfect.potentials.cols())});
    conductance += walls.emplace_back(mesh, k, admittances).dc_conductance();
  }
  // Below this frequency the reactance is about a hundredth of the resistance, and the current is as at DC.
  const double lowest_omega = 0.01 / (mu0 * conductance);
  const ReducedEnergy energy(terms, free_unknowns(space.perfect_conductor_values()),
                             sample_wall_coefficients(walls, lowest_omega, finest));
  const Eigen::MatrixXcd perfect_inverse = Eigen::MatrixXcd(perfect.energy).inverse();

  return [energy, walls, lowest_omega, perfect_inverse](double frequency) {
    const double omega = std::max(2 * pi * frequency, lowest_omega);
    // The added impedance if that of the walls is divided by a factor, times that factor.
    const auto with_divisor = [&](double divisor) -> Eigen::MatrixXcd {
      Eigen::VectorXcd coefficients = divisor * wall_coefficients(walls, omega);
      coefficients[0] = 1;
      const Eigen::MatrixXcd inverse = energy.at(coefficients).inverse();
      return std::complex<double>(0, divisor * omega * mu0) * (inverse - perfect_inverse);
    };
    // At a right-angled corner a surface impedance gives too little loss, by a share that goes as the cube
    // root of the skin depth. Richardson's extrapolation removes that, and leaves the DC resistance as it is.
    constexpr double divisor_that_halves_the_error = 8;
    Eigen::MatrixXcd impedance = with_divisor(1);
    impedance +=
        2 * skin_effect_weight(walls, omega) * (with_divisor(divisor_that_halves_the_error) - impedance);
    impedance.imag() *= 2 * pi * frequency / omega;
    return impedance;
  };
}

}  // namespace barywave
