#include "physics/singular_edges/edge_patch.hpp"

#include <boost/math/quadrature/gauss.hpp>

#include "barywave/core/error.hpp"
#include "hodge/statics.hpp"
#include "hodge/symmetric.hpp"
#include "mesh/quality.hpp"

namespace barywave {
namespace {

template <class Function>
double mean_from_0_to_1(const Function& function) {
  return boost::math::quadrature::gauss<double, 7>::integrate(
             [&](double x) { return function((x + 1) / 2); }) /
         2;
}

/// The static problems on one patch.
class PatchProblem {
 public:
  PatchProblem(const EdgePatch& patch, const Wedge& electric, const Wedge& magnetic)
      : wedges_{&electric, &magnetic} {
    Table<Cell, Cell> renamed;
    Mesh mesh = build_mesh(patch.elements, &renamed);
    const Dual dual = barycentric_dual(mesh);
    assess(mesh, dual);
    Table<Face, bool> metal(mesh.face_cells.size(), false);
    for (const Face face : mesh.faces()) {
      if (!mesh.on_boundary(face)) continue;
      const int wall = wall_of(mesh, dual, face);
      metal[face] = wall >= 0 && patch.metal[wall];
      if (wall < 0 || metal[face]) rim_.push_back(face);
    }
    Table<Cell, int> medium_of(mesh.shapes.size());
    for (const Cell cell : renamed.ids()) {
      const double theta =
          angle_about_edge(dual.cell_centres[renamed[cell]], dual.cell_centres[renamed[cell]]);
      const Kind kind{electric.coefficient(theta), magnetic.coefficient(theta), patch.touches[cell]};
      medium_of[renamed[cell]] = index_of(kinds_, kind);
      if (medium_of[renamed[cell]] == count_of(kinds_)) kinds_.push_back(kind);
    }
    domain_ = make_domain(std::move(mesh), std::move(metal), std::vector<Medium>(kinds_.size()),
                          std::move(medium_of));
    curl_ = curl_matrix(domain_.mesh);
    domain_.open_faces.assign(domain_.metal_faces.size(), false);
    for (const Face face : rim_) domain_.open_faces[face] = !domain_.metal_faces[face] && !is_end(face);
    hold_rim();
    if (electric.radius() > 0) hold_axis();
  }

  /// The scheme's electric and magnetic energies over the exact ones, less one.
  Eigen::Array2d misses(const Eigen::Array2d& factors) {
    for (std::size_t k = 0; k < kinds_.size(); ++k) {
      const Eigen::Array2d own = kinds_[k].touches ? factors : Eigen::Array2d::Ones();
      domain_.media[k].eps = (eps0 * kinds_[k].eps * Vec3(own[0], own[0], 1)).asDiagonal();
      domain_.media[k].nu = (kinds_[k].nu / mu0 * Vec3(own[1], own[1], 1)).asDiagonal();
    }
    const SymmetricOperators operators = symmetric_operators(domain_);
    const auto energy = [](const Sparse& k, const Vector& given) {
      const Vector x = minimise_energy(k, given);
      return x.dot(k * x);
    };
    const Sparse stiffness =
        Sparse(curl_.transpose()) * operators.cells.sum(static_cast<int>(curl_.rows())) * curl_;
    return Eigen::Array2d(energy(electrostatics(domain_.mesh, operators.nodes).energy, potentials_) / eps0,
                          energy(stiffness, vector_potential_) * mu0) /
               exact_ -
           1;
  }

 private:
  struct Kind {
    double eps, nu;
    bool touches;
    bool operator==(const Kind&) const = default;
  };

  /// 0 or 1 for a face on the wedge's first or last wall, else -1.
  int wall_of(const Mesh& mesh, const Dual& dual, Face face) const {
    const Vec3& point = dual.face_points[face];
    const double theta = angle_about_edge(point, dual.cell_centres[mesh.face_cells[face][0]]);
    const bool faces_round =
        std::abs(dual.face_areas[face].normalized().dot(Vec3(-std::sin(theta), std::cos(theta), 0))) >
        1 - 1e-4;
    if (!faces_round || wedges_[0]->radius() > 0) return -1;
    return std::abs(theta) < 0.01 ? 0 : std::abs(theta - wedges_[0]->angle()) < 0.01 ? 1 : -1;
  }

  /// No electric flux passes a face across the edge, so it needs no potentials.
  bool is_end(Face face) const { return std::abs(domain_.dual.face_areas[face].normalized().z()) > 1 - 1e-9; }

  void hold_axis() {
    const Mesh& mesh = domain_.mesh;
    for (const Edge edge : mesh.edges()) {
      const auto [from, to] = mesh.edge_nodes[edge];
      if (!mesh.points[from].head<2>().isZero(0) || !mesh.points[to].head<2>().isZero(0)) continue;
      domain_.metal_edges[edge] = true;
      potentials_[to_int(from)] = potentials_[to_int(to)] = vector_potential_[to_int(edge)] = 0;
    }
  }

  /// The exact energy is the integral of f a grad f over the rim.
  void hold_rim() {
    const Mesh& mesh = domain_.mesh;
    potentials_ = all_unknown(count_of(mesh.points) + count_of(mesh.edge_nodes));
    vector_potential_ = all_unknown(count_of(mesh.edge_nodes));
    for (const Face face : rim_) {
      const Vec3& near = domain_.dual.cell_centres[mesh.face_cells[face][0]];
      const auto value = [&](int field, const Vec3& p) {
        return domain_.metal_faces[face]
                   ? 0
                   : wedges_[field]->value(p.head<2>().norm(), angle_about_edge(p, near));
      };
      for (const Signed<Edge> edge : mesh.face_edges[face]) {
        const auto [from, to] = mesh.edge_nodes[edge.id()];
        const Vec3 start = mesh.points[from], along = mesh.vector(edge.id());
        vector_potential_[to_int(edge.id())] =
            along.z() * mean_from_0_to_1([&](double t) { return value(1, start + t * along); });
        if (is_end(face)) continue;
        for (const Node node : {from, to}) potentials_[to_int(node)] = value(0, mesh.points[node]);
        potentials_[count_of(mesh.points) + to_int(edge.id())] = value(0, mesh.middle(edge.id()));
        const Vec3 apex = domain_.dual.face_points[face], area = edge.sign() * (start - apex).cross(along);
        for (int field = 0; field < 2 && !domain_.metal_faces[face]; ++field) {
          const auto density = [&](const Vec3& p) {
            return value(field, p) *
                   wedges_[field]->flux(p.head<2>().norm(), angle_about_edge(p, near)).dot(area);
          };
          exact_[field] += mean_from_0_to_1([&](double s) {
            return s *
                   mean_from_0_to_1([&](double t) { return density(apex + s * (start + t * along - apex)); });
          });
        }
      }
    }
  }

  std::array<const Wedge*, 2> wedges_;
  Domain domain_;
  Sparse curl_;
  std::vector<Kind> kinds_;
  std::vector<Face> rim_;
  Vector potentials_;
  Vector vector_potential_;
  Eigen::Array2d exact_ = Eigen::Array2d::Zero();
};

}  // namespace

double angle_about_edge(const Vec3& point, const Vec3& near) {
  const double reference = pi + std::atan2(-near.y(), -near.x());
  return reference + std::remainder(std::atan2(point.y(), point.x()) - reference, 2 * pi);
}

std::optional<EdgeFactors> calibrate(const EdgePatch& patch, const Wedge& electric, const Wedge& magnetic) {
  std::optional<PatchProblem> problem;
  try {
    problem.emplace(patch, electric, magnetic);
  } catch (const InputError&) {
    return std::nullopt;
  }
  // The secant method, for both factors at once. Any positive factor is stable; the bounds protect the time
  // step.
  Eigen::Array2d earlier = Eigen::Array2d::Ones(), earlier_miss = problem->misses(earlier);
  Eigen::Array2d factors = earlier - 0.2 * earlier_miss.sign();
  for (int iteration = 0; iteration < 8 && (factors - earlier).abs().maxCoeff() > 2e-3; ++iteration) {
    const Eigen::Array2d miss = problem->misses(factors);
    const Eigen::Array2d step =
        (miss != earlier_miss).select(miss * (factors - earlier) / (miss - earlier_miss), 0);
    earlier = std::exchange(factors, (factors - step).max(electric.radius() > 0 ? 0.05 : 0.2).min(3).eval());
    earlier_miss = miss;
  }
  if (!factors.allFinite() || (electric.radius() > 0 && earlier_miss.abs().maxCoeff() > 0.03))
    return std::nullopt;
  return EdgeFactors{electric.lambda() < 1 ? factors[0] : 1, magnetic.lambda() < 1 ? factors[1] : 1};
}

}  // namespace barywave
