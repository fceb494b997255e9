#include "physics/singular_edges/edge_patch.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <numeric>

#include "barywave/core/error.hpp"
#include "hodge/statics.hpp"
#include "hodge/symmetric.hpp"
#include "mesh/quality.hpp"

namespace barywave {
namespace {

/// The integral from 0 to 1, by seven-point Gauss-Legendre quadrature on each of several equal parts.
template <class Function>
double mean_from_0_to_1(const Function& function, int parts = 1) {
  double sum = 0;
  for (int part = 0; part < parts; ++part) {
    const auto on_standard_interval = [&](double x) { return function((part + (x + 1) / 2) / parts); };
    sum += boost::math::quadrature::gauss<double, 7>::integrate(on_standard_interval) / 2;
  }
  return sum / parts;
}

/// The electrostatic and the magnetostatic problem on one patch, with the exact fields as Dirichlet data. In
/// each pair of values here, the first is electric and the second magnetic.
class PatchProblem {
 public:
  PatchProblem(const EdgePatch& patch, const Wedge& electric, const Wedge& magnetic,
               const RimFields* rim_fields)
      : wedges_{&electric, &magnetic}, rim_fields_(rim_fields) {
    Table<Cell, Cell> cell_in_mesh;
    Mesh mesh = build_mesh(patch.elements, &cell_in_mesh);
    const Dual dual = barycentric_dual(mesh);
    assess(mesh, dual);
    Table<Face, bool> metal(mesh.face_cells.size(), false);
    for (const Face face : mesh.faces()) {
      if (!mesh.on_boundary(face)) continue;
      const int wall = wall_of(mesh, dual, face);
      metal[face] = wall >= 0 && patch.metal[wall];
      // A magnetic wall is the natural boundary condition, and needs no data.
      if (wall < 0 || metal[face]) dirichlet_faces_.push_back(face);
    }
    Table<Cell, int> medium_of(mesh.shapes.size());
    for (const Cell cell : cell_in_mesh.ids()) {
      const Vec3& centre = dual.cell_centres[cell_in_mesh[cell]];
      const double theta = angle_about_edge(centre, centre);
      const CellMaterial material{electric.coefficient(theta), magnetic.coefficient(theta),
                                  patch.touches[cell], patch.changes[cell]};
      medium_of[cell_in_mesh[cell]] = index_of(materials_, material);
      if (medium_of[cell_in_mesh[cell]] == count_of(materials_)) materials_.push_back(material);
    }
    domain_ = make_domain(std::move(mesh), std::move(metal), std::vector<Medium>(materials_.size()),
                          std::move(medium_of));
    curl_ = curl_matrix(domain_.mesh);
    domain_.open_faces.assign(domain_.metal_faces.size(), false);
    for (const Face face : dirichlet_faces_)
      domain_.open_faces[face] = !domain_.metal_faces[face] && !is_end_face(face);
    impose_exact_fields();
    if (electric.is_wire()) make_axis_metal();
  }

  /// The relative errors of the discrete electric and magnetic energies, with these correction factors. Given
  /// a `coating_loss`, the coating is the denser one, and its rise counts so many times at the edge.
  Eigen::Array2d energy_errors(const Eigen::Array2d& factors, std::optional<double> coating_loss = {}) {
    for (std::size_t k = 0; k < materials_.size(); ++k) {
      const Eigen::Array2d applied = materials_[k].touches ? factors : Eigen::Array2d::Ones();
      const auto& [eps, nu, touches, change] = materials_[k];
      double rises = 0;
      if (coating_loss) rises = touches ? *coating_loss : 1;
      const Vec3 mixed = change.eps + rises * change.eps_rise;
      domain_.media[k].eps = (eps0 * eps * mixed.cwiseProduct(Vec3(applied[0], applied[0], 1))).asDiagonal();
      domain_.media[k].nu = (nu * change.nu / mu0 * Vec3(applied[1], applied[1], 1)).asDiagonal();
    }
    const SymmetricOperators operators = symmetric_operators(domain_);
    const auto least_energy = [](const Sparse& k, const Vector& given) {
      const Vector x = minimise_energy(k, given);
      return x.dot(k * x);
    };
    const Sparse curl_curl =
        Sparse(curl_.transpose()) * operators.cells.sum(static_cast<int>(curl_.rows())) * curl_;
    const double electric =
        least_energy(electrostatics(domain_.mesh, operators.nodes).energy, potentials_) / eps0;
    const double magnetic = least_energy(curl_curl, vector_potential_) * mu0;
    return Eigen::Array2d(electric, magnetic) / exact_energies_ - 1;
  }

 private:
  static constexpr int electric_field = 0;
  static constexpr int magnetic_field = 1;

  /// A relative permittivity and inverse permeability, and whether the correction applies to them.
  struct CellMaterial {
    double eps;
    double nu;
    bool touches;
    MaterialChange change;

    bool operator==(const CellMaterial&) const = default;
  };

  /// 0 or 1 for a face on the wedge's first or last wall, else -1.
  int wall_of(const Mesh& mesh, const Dual& dual, Face face) const {
    constexpr double least_cosine = 1 - 1e-4;  // between a wall's normal and the azimuthal direction
    constexpr double angle_tolerance = 0.01;   // radians
    const Wedge& wedge = *wedges_[electric_field];
    if (wedge.is_wire()) return -1;
    const double theta =
        angle_about_edge(dual.face_points[face], dual.cell_centres[mesh.face_cells[face][0]]);
    const Vec3 azimuthal(-std::sin(theta), std::cos(theta), 0);
    const bool is_radial_plane = std::abs(dual.face_areas[face].normalized().dot(azimuthal)) > least_cosine;
    if (is_radial_plane && std::abs(theta) < angle_tolerance) return 0;
    if (is_radial_plane && std::abs(theta - wedge.angle()) < angle_tolerance) return 1;
    return -1;
  }

  /// Whether a face is perpendicular to the edge. No electric flux passes such a face, so it needs no imposed
  /// potentials.
  bool is_end_face(Face face) const {
    constexpr double least_cosine = 1 - 1e-9;
    return std::abs(domain_.dual.face_areas[face].normalized().z()) > least_cosine;
  }

  /// For a thin wire: both potentials vanish on the z axis.
  void make_axis_metal() {
    const Mesh& mesh = domain_.mesh;
    for (const Edge edge : mesh.edges()) {
      const auto [from, to] = mesh.edge_nodes[edge];
      if (!mesh.points[from].head<2>().isZero(0) || !mesh.points[to].head<2>().isZero(0)) continue;
      domain_.metal_edges[edge] = true;
      potentials_[to_int(from)] = 0;
      potentials_[to_int(to)] = 0;
      vector_potential_[to_int(edge)] = 0;
    }
  }

  /// The centre of the cell at a boundary face.
  const Vec3& inside_of(Face face) const {
    return domain_.dual.cell_centres[domain_.mesh.face_cells[face][0]];
  }

  /// The exact potential f of one field at a point of a boundary face.
  double exact_potential(int field, Face face, const Vec3& point) const {
    if (domain_.metal_faces[face]) return 0;
    if (rim_fields_ != nullptr) return rim_fields_->fields[field].value(point.head<2>());
    return wedges_[field]->value(point.head<2>().norm(), angle_about_edge(point, inside_of(face)));
  }

  /// The exact flux density a grad f there.
  Vec3 exact_flux(int field, Face face, const Vec3& point) const {
    if (rim_fields_ != nullptr) return rim_fields_->fields[field].flux(point.head<2>());
    return wedges_[field]->flux(point.head<2>().norm(), angle_about_edge(point, inside_of(face)));
  }

  /// The integral of f a grad f over the triangle between a boundary face's centre and one of its edges. By
  /// Green's identity, the sum over the patch's boundary is the integral of a |grad f|^2 over the patch.
  double exact_energy_term(int field, Face face, Signed<Edge> edge) const {
    const Mesh& mesh = domain_.mesh;
    const Vec3 start = mesh.points[mesh.edge_nodes[edge.id()][0]];
    const Vec3 along = mesh.vector(edge.id());
    const Vec3 apex = domain_.dual.face_points[face];
    const Vec3 twice_area = edge.sign() * (start - apex).cross(along);
    const auto integrand = [&](const Vec3& point) {
      return exact_potential(field, face, point) * exact_flux(field, face, point).dot(twice_area);
    };
    // The flux jumps at the surface of a coating, which takes more points to integrate.
    const bool is_coated = field == electric_field && rim_fields_ != nullptr && rim_fields_->is_coated;
    const int parts = is_coated ? 3 : 1;
    // s runs from the apex to the edge, and t along the edge.
    return mean_from_0_to_1(
        [&](double s) {
          return s * mean_from_0_to_1(
                         [&](double t) { return integrand(apex + s * (start + t * along - apex)); }, parts);
        },
        parts);
  }

  /// Sets the Dirichlet data, and sums the exact energies.
  void impose_exact_fields() {
    const Mesh& mesh = domain_.mesh;
    potentials_ = all_unknown(count_of(mesh.points) + count_of(mesh.edge_nodes));
    vector_potential_ = all_unknown(count_of(mesh.edge_nodes));
    for (const Face face : dirichlet_faces_) {
      for (const Signed<Edge> edge : mesh.face_edges[face]) {
        const auto [from, to] = mesh.edge_nodes[edge.id()];
        const Vec3 start = mesh.points[from];
        const Vec3 along = mesh.vector(edge.id());
        const double mean_vector_potential = mean_from_0_to_1(
            [&](double t) { return exact_potential(magnetic_field, face, start + t * along); });
        vector_potential_[to_int(edge.id())] = along.z() * mean_vector_potential;
        if (is_end_face(face)) continue;
        for (const Node node : {from, to})
          potentials_[to_int(node)] = exact_potential(electric_field, face, mesh.points[node]);
        // A mixed medium stands for the whole of an edge that passes through thin layers, not for each half.
        potentials_[count_of(mesh.points) + to_int(edge.id())] =
            rim_fields_ != nullptr ? std::midpoint(potentials_[to_int(from)], potentials_[to_int(to)])
                                   : exact_potential(electric_field, face, mesh.middle(edge.id()));
        if (domain_.metal_faces[face]) continue;
        for (const int field : {electric_field, magnetic_field})
          exact_energies_[field] += exact_energy_term(field, face, edge);
      }
    }
  }

  std::array<const Wedge*, 2> wedges_;
  const RimFields* rim_fields_;  ///< may be null
  Domain domain_;
  Sparse curl_;
  std::vector<CellMaterial> materials_;  ///< one for each of the domain's media
  std::vector<Face> dirichlet_faces_;
  Vector potentials_;        ///< on the nodes and then the edges' midpoints; NaN where unknown
  Vector vector_potential_;  ///< its line integral along each edge; NaN where unknown
  Eigen::Array2d exact_energies_ = Eigen::Array2d::Zero();
};

/// The `EdgeFactors::coating_loss` with which a denser coating leaves the error of the electric energy as it
/// is.
double coating_loss_factor(PatchProblem& problem, PatchProblem& denser, const Eigen::Array2d& factors) {
  constexpr double least_factor = 0.3;
  constexpr double greatest_factor = 10;
  const double once = denser.energy_errors(factors, 1)[0];
  const double slope = denser.energy_errors(factors, 2)[0] - once;
  if (!(slope > 0)) return 1;
  return std::clamp(1 + (problem.energy_errors(factors)[0] - once) / slope, least_factor, greatest_factor);
}

}  // namespace

double angle_about_edge(const Vec3& point, const Vec3& near) {
  const double reference = pi + std::atan2(-near.y(), -near.x());
  return reference + std::remainder(std::atan2(point.y(), point.x()) - reference, 2 * pi);
}

std::optional<EdgeFactors> calibrate_edge_factors(const EdgePatch& patch, const Wedge& electric,
                                                  const Wedge& magnetic) {
  std::optional<PatchProblem> problem;
  try {
    problem.emplace(patch, electric, magnetic, patch.rim_fields.get());
  } catch (const InputError&) {
    return std::nullopt;
  }
  // The secant method, for both factors at once.
  constexpr double first_step = 0.2;
  constexpr int most_iterations = 8;
  constexpr double factor_tolerance = 2e-3;
  // Any positive factor is stable. These bounds protect the time step.
  const double least_factor = electric.is_wire() ? 0.05 : 0.2;
  constexpr double greatest_factor = 3;
  Eigen::Array2d previous = Eigen::Array2d::Ones();
  Eigen::Array2d previous_errors = problem->energy_errors(previous);
  Eigen::Array2d factors = previous - first_step * previous_errors.sign();
  for (int iteration = 0;
       iteration < most_iterations && (factors - previous).abs().maxCoeff() > factor_tolerance; ++iteration) {
    const Eigen::Array2d errors = problem->energy_errors(factors);
    const Eigen::Array2d step =
        (errors != previous_errors).select(errors * (factors - previous) / (errors - previous_errors), 0);
    previous = factors;
    previous_errors = errors;
    factors = (previous - step).max(least_factor).min(greatest_factor);
  }
  if (!factors.allFinite()) return std::nullopt;
  // A wire's radius enters only through its factors, so they must reproduce its energy.
  constexpr double wire_energy_tolerance = 0.03;
  if (electric.is_wire() && previous_errors.abs().maxCoeff() > wire_energy_tolerance) return std::nullopt;
  // A field that is not singular gets no correction.
  EdgeFactors result{electric.lambda() < 1 ? factors[0] : 1, magnetic.lambda() < 1 ? factors[1] : 1};
  if (patch.denser_rim_fields) {
    PatchProblem denser(patch, electric, magnetic, patch.denser_rim_fields.get());
    result.coating_loss = coating_loss_factor(*problem, denser, factors);
  }
  return result;
}

}  // namespace barywave
