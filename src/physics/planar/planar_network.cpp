#include "physics/planar/planar_network.hpp"

#include <Eigen/IterativeLinearSolvers>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "hodge/statics.hpp"
#include "hodge/symmetric.hpp"

namespace barywave {
namespace {

/// Conjugate gradients serve a singular K too, so long as the right side lies in its range.
Vector solve_free(const Sparse& k, const Vector& right, const Vector& free) {
  const Sparse masked = free.asDiagonal() * k * free.asDiagonal();
  Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper> solver(masked);
  Vector x = solver.setTolerance(1e-5).setMaxIterations(20000).solve(Vector(free.cwiseProduct(right)));
  if (solver.error() > 1e-3)
    run_failed("the planar engine's static fields do not converge. Use a more even mesh, or dsi.");
  return x;
}

struct Charged {
  Vector potential;  ///< of the mesh's nodes
  Vector charges;    ///< of the surface's points
};

Charged charge_to_one_volt(const Domain& domain, const Blocks& nodes, const SignalSurface& surface) {
  const Sparse k = electrostatics(domain.mesh, nodes).energy / eps0;
  Vector free = Vector::Ones(k.rows()), potential = Vector::Zero(k.rows());
  for (const Node node : domain.mesh.nodes()) {
    if (surface.point_of[node] >= 0) potential[to_int(node)] = 1;
    if (surface.point_of[node] >= 0 || surface.grounded[node]) free[to_int(node)] = 0;
  }
  potential += solve_free(k, -(k * potential), free);
  const Vector charges = eps0 * (k * potential);
  Charged result{potential.head(count_of(domain.mesh.points)), Vector::Zero(count_of(surface.points))};
  for (const Node node : domain.mesh.nodes()) {
    if (surface.point_of[node] >= 0) result.charges[surface.point_of[node]] += charges[to_int(node)];
  }
  return result;
}

/// A polygon's part of K for an inductance of one henry a square: the energy of its corners' gradients.
void add_polygon(const SignalSurface& surface, int polygon, double weight,
                 const std::function<void(int, int, double)>& add) {
  const auto loop = surface.polygons[polygon];
  const int n = count_of(loop);
  for (int at = 0; at < n; ++at) {
    const std::array<int, 3> ids = {loop[at], loop[(at + 1) % n], loop[(at + n - 1) % n]};
    const Vec3 a = surface.points[ids[1]] - surface.points[ids[0]],
               b = surface.points[ids[2]] - surface.points[ids[0]];
    const std::array<Vec3, 3> opposite = {b - a, -b, a};
    for (int k = 0; k < 9; ++k)
      add(ids[k / 3], ids[k % 3],
          weight * surface.area(polygon) / n * opposite[k / 3].dot(opposite[k % 3]) /
              a.cross(b).squaredNorm());
  }
}

Sparse stiffness_of(const SignalSurface& surface, const Vector& inverse_inductances) {
  Triplets entries;
  for (const int polygon : surface.polygons.ids())
    add_polygon(surface, polygon, inverse_inductances[polygon],
                [&](int i, int j, double value) { entries.emplace_back(i, j, value); });
  return sparse_from(count_of(surface.points), count_of(surface.points), entries);
}

/// From a value on each polygon to its integral over each point's share.
Sparse shares_of(const SignalSurface& surface) {
  Triplets entries;
  for (const int polygon : surface.polygons.ids()) {
    for (const int point : surface.polygons[polygon])
      entries.emplace_back(point, polygon, surface.area(polygon) / count_of(surface.polygons[polygon]));
  }
  return sparse_from(count_of(surface.points), count_of(surface.sides), entries);
}

/// Each polygon's mean of the charge density. In a hollow of the conductor there is next to none, which would
/// stop time.
Vector densities_of(const SignalSurface& surface, Vector& charges) {
  const Sparse shares = shares_of(surface);
  const Vector areas = shares * Vector::Ones(shares.cols());
  charges = charges.cwiseMax(0.02 * charges.sum() / areas.sum() * areas);
  return Vector(shares.transpose() * charges.cwiseQuotient(areas))
      .cwiseQuotient(Vector(shares.transpose() * Vector::Ones(shares.rows())));
}

/// Gwarek's values: each side of a polygon is a parallel plate with the nearest ground before it.
std::pair<Vector, Vector> uniform_values(const Domain& domain, const SignalSurface& surface) {
  const Mesh& mesh = domain.mesh;
  std::vector<std::array<Vec3, 3>> ground;
  for (const Face face : mesh.faces()) {
    const auto loop = mesh.face_nodes[face];
    for (std::size_t k = 2; k < loop.size() && domain.metal_faces[face] && surface.grounded[loop[0]]; ++k)
      ground.push_back({mesh.points[loop[0]], mesh.points[loop[k - 1]], mesh.points[loop[k]]});
  }
  Vector capacitances = Vector::Zero(count_of(surface.sides)), inverse_inductances = capacitances;
  parallel_for(
      count_of(surface.sides),
      [&](int polygon) {
        for (const Face face : surface.sides[polygon]) {
          const Vec3& point = domain.dual.face_points[face];
          double distance = domain.own_bounds.diagonal().norm();
          for (const std::array<Vec3, 3>& corners : ground) {
            const Vec3 w = nearest_in_triangle(corners, point),
                       way = w[0] * corners[0] + w[1] * corners[1] + w[2] * corners[2] - point;
            if (way.normalized().dot(domain.dual.face_areas[face].normalized()) < -0.1)
              distance = std::min(distance, way.norm());
          }
          const Medium& medium = domain.media[domain.plain_medium(mesh.face_cells[face][0])];
          capacitances[polygon] += medium.eps.trace() / (3 * distance);
          inverse_inductances[polygon] += medium.nu.trace() / (3 * distance);
        }
      },
      16);
  return {shares_of(surface) * capacitances, inverse_inductances};
}

/// The inductances that follow from the charges are exact on lines, but not at a via or a bend. This passes
/// one ampere between two ports, in space and in the network, and scales the inductors of each stretch of its
/// way until the two hold the same energy there.
class InductanceFit {
 public:
  InductanceFit(const Domain& domain, const SignalSurface& surface, const Blocks& cells,
                const PlanarNetwork& network, const Stencil& from, const Stencil& to)
      : mesh_(domain.mesh), surface_(surface), energies_(count_of(mesh_.shapes)) {
    const Sparse curl = curl_matrix(mesh_);
    const auto feed_of = [&](const Stencil& stencil) -> Vector {
      Vector feed = Vector::Zero(network.electric.rows());
      for (const StencilTerm& term : stencil.terms) feed[term.index] += term.weight;
      return feed / Vector(network.electric.transpose() * feed).sum();
    };
    const Vector feed = feed_of(from) - feed_of(to);
    currents_ = network.electric.transpose() * feed;
    const Vector free = Vector::NullaryExpr(curl.cols(), [&](Eigen::Index edge) {
      return domain.metal_edges[static_cast<Edge>(edge)] ? 0.0 : 1.0;
    });
    const Vector b =
        curl * solve_free(Sparse(curl.transpose()) * network.reluctance * curl, feed.head(curl.cols()), free);
    for (int cell = 0; cell < cells.size(); ++cell) {
      const Vector own = b(cells.members(cell));
      energies_[cell] = own.dot(cells.matrix(cell).lazyProduct(own));
    }
  }

  void improve(Vector& inverse_inductances) const {
    const Vector flux = network_flux(stiffness_of(surface_, inverse_inductances));
    const double low = flux.minCoeff(), span = flux.maxCoeff() - low;
    const auto tents = [&](double value) -> Eigen::ArrayXd {
      return (1 - (Eigen::ArrayXd::LinSpaced(stretches + 1, 0, stretches) - stretches * (value - low) / span)
                      .abs())
          .max(0);
    };
    Eigen::ArrayXd in_space = Eigen::ArrayXd::Zero(stretches + 1), in_network = in_space, areas = in_space;
    for (const Cell cell : mesh_.cells()) {
      double mean = 0;
      for (const Node node : mesh_.cell_nodes[cell]) {
        for (const StencilTerm& term : surface_.nearest[node])
          mean += term.weight * flux[term.index] / count_of(mesh_.cell_nodes[cell]);
      }
      in_space += energies_[to_int(cell)] * tents(mean);
    }
    Vector own = Vector::Zero(inverse_inductances.size());
    const auto place_of = [&](int polygon) { return tents(flux(surface_.polygons[polygon]).mean()); };
    for (const int polygon : surface_.polygons.ids()) {
      add_polygon(surface_, polygon, inverse_inductances[polygon],
                  [&](int i, int j, double value) { own[polygon] += flux[i] * value * flux[j]; });
      in_network += own[polygon] * place_of(polygon);
      areas += surface_.area(polygon) * place_of(polygon);
    }
    // A stub carries none of this current, and is left as it is.
    for (const int polygon : surface_.polygons.ids()) {
      const Eigen::ArrayXd place = place_of(polygon);
      const double density =
          own[polygon] / surface_.area(polygon) * (place * areas).sum() / (place * in_network).sum();
      inverse_inductances[polygon] *=
          std::pow((place * in_network).sum() / (place * in_space).sum(), std::min(20 * density, 1.0));
    }
  }

 private:
  static constexpr int stretches = 8;

  Vector network_flux(const Sparse& stiffness) const {
    Vector free = Vector::Ones(currents_.size());
    free[0] = 0;
    return solve_free(stiffness, currents_, free);
  }

  const Mesh& mesh_;
  const SignalSurface& surface_;
  Vector energies_;
  Vector currents_;
};

void map_fields(const Mesh& mesh, const SignalSurface& surface, const Vector& potential,
                const Vector& unfilled_potential, PlanarNetwork& network) {
  const int edges = count_of(mesh.edge_nodes), points = count_of(surface.points);
  Triplets electric, vector_potential;
  for (const Edge edge : mesh.edges()) {
    const int from = to_int(mesh.edge_nodes[edge][0]), to = to_int(mesh.edge_nodes[edge][1]);
    for (const int end : {from, to}) {
      for (const auto& [point, weight] : surface.nearest[Node{end}]) {
        if (weight == 0) continue;
        electric.emplace_back(to_int(edge), point, weight * (potential[from] - potential[to]) / 2);
        vector_potential.emplace_back(
            to_int(edge), point,
            (end == from ? weight : -weight) * (unfilled_potential[from] + unfilled_potential[to]) / 2);
      }
    }
  }
  for (int point = 0; point < points; ++point) electric.emplace_back(edges + point, point, 1);
  network.electric = sparse_from(edges + points, points, electric);
  network.flux = curl_matrix(mesh) * sparse_from(edges, points, vector_potential);
}

}  // namespace

// A current spreads over a line's section as its charge would with a permittivity of one over the
// permeability.
PlanarNetwork planar_network(const Domain& domain, const SignalSurface& surface,
                             const std::vector<Stencil>& ports, PlanarValues values) {
  const SymmetricOperators operators = symmetric_operators(domain);
  Charged filled = charge_to_one_volt(domain, operators.nodes, surface), unfilled = filled;
  const auto slowness = [](const Medium& medium) { return medium.eps.trace() / medium.nu.trace(); };
  const double first = slowness(domain.media[domain.plain_medium(Cell{0})]);
  unfilled.charges /= first * c0 * c0;
  bool mixed = false;
  for (const Cell cell : domain.mesh.cells())
    mixed |= domain.plain_medium(cell) != domain.plain_medium(Cell{0});
  if (mixed) {
    Domain emptied = domain;
    for (Medium& medium : emptied.media) medium.eps = eps0 * mu0 * medium.nu;
    unfilled = charge_to_one_volt(emptied, symmetric_operators(emptied).nodes, surface);
  }
  PlanarNetwork network;
  network.reluctance = operators.cells.sum(count_of(domain.mesh.face_cells));
  map_fields(domain.mesh, surface, filled.potential, unfilled.potential, network);
  Vector inverse_inductances = c0 * c0 * densities_of(surface, unfilled.charges);
  densities_of(surface, filled.charges);
  network.capacitance = filled.charges;
  if (values == PlanarValues::uniform)
    std::tie(network.capacitance, inverse_inductances) = uniform_values(domain, surface);
  std::vector<InductanceFit> fits;
  for (std::size_t k = 1; k < ports.size() && values == PlanarValues::fringing; ++k)
    fits.emplace_back(domain, surface, operators.cells, network, ports[0], ports[k]);
  for (int pass = 0; pass < 6; ++pass) {
    for (const InductanceFit& fit : fits) fit.improve(inverse_inductances);
  }
  network.stiffness = stiffness_of(surface, inverse_inductances);
  return network;
}

}  // namespace barywave
