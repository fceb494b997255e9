#include "physics/planar/planar_network.hpp"

#include <Eigen/IterativeLinearSolvers>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "hodge/statics.hpp"
#include "hodge/symmetric.hpp"

namespace barywave {
namespace {

/// Solves K x = right for the unknowns at which `free` is 1; those at which it is 0 stay zero. The method of
/// conjugate gradients works for a singular K too, so long as the right side lies in its range.
Vector solve_for_free_unknowns(const Sparse& k, const Vector& right, const Vector& free) {
  constexpr double wanted_residual = 1e-5;
  constexpr double acceptable_residual = 1e-3;
  constexpr int most_iterations = 20000;
  const Sparse masked = free.asDiagonal() * k * free.asDiagonal();
  Eigen::ConjugateGradient<Sparse, Eigen::Lower | Eigen::Upper> solver(masked);
  solver.setTolerance(wanted_residual);
  solver.setMaxIterations(most_iterations);
  Vector x = solver.solve(Vector(free.cwiseProduct(right)));
  if (solver.error() > acceptable_residual)
    run_failed("the planar engine's static fields do not converge. Use a more even mesh, or dsi.");
  return x;
}

/// The electrostatic solution with one volt on the signal conductor and all other conductors grounded.
struct ChargedConductor {
  Vector potential;  ///< of the mesh's nodes
  Vector charges;    ///< of the surface's points
};

ChargedConductor charge_to_one_volt(const Domain& domain, const Blocks& nodes, const SignalSurface& surface) {
  const Sparse k = electrostatics(domain.mesh, nodes).energy / eps0;
  Vector free = Vector::Ones(k.rows());
  Vector potential = Vector::Zero(k.rows());
  for (const Node node : domain.mesh.nodes()) {
    if (surface.point_of[node] >= 0) potential[to_int(node)] = 1;
    if (surface.point_of[node] >= 0 || surface.grounded[node]) free[to_int(node)] = 0;
  }
  potential += solve_for_free_unknowns(k, -(k * potential), free);
  const Vector charges = eps0 * (k * potential);
  ChargedConductor result{potential.head(count_of(domain.mesh.points)),
                          Vector::Zero(count_of(surface.points))};
  for (const Node node : domain.mesh.nodes()) {
    if (surface.point_of[node] >= 0) result.charges[surface.point_of[node]] += charges[to_int(node)];
  }
  return result;
}

/// Calls `add(i, j, value)` for each of a polygon's contributions to K. `weight` is its inverse inductance
/// per square. Each corner's two sides define a gradient, whose energy counts over an equal share of the
/// area.
void for_each_stiffness_entry(const SignalSurface& surface, int polygon, double weight,
                              const std::function<void(int, int, double)>& add) {
  const auto loop = surface.polygons[polygon];
  const int n = count_of(loop);
  for (int at = 0; at < n; ++at) {
    const std::array<int, 3> ids = {loop[at], loop[(at + 1) % n], loop[(at + n - 1) % n]};
    const Vec3 a = surface.points[ids[1]] - surface.points[ids[0]];
    const Vec3 b = surface.points[ids[2]] - surface.points[ids[0]];
    const std::array<Vec3, 3> opposite = {b - a, -b, a};
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        const double value =
            weight * surface.area(polygon) / n * opposite[i].dot(opposite[j]) / a.cross(b).squaredNorm();
        add(ids[i], ids[j], value);
      }
    }
  }
}

Sparse planar_stiffness(const SignalSurface& surface, const Vector& inverse_inductances) {
  Triplets entries;
  for (const int polygon : surface.polygons.ids())
    for_each_stiffness_entry(surface, polygon, inverse_inductances[polygon],
                             [&](int i, int j, double value) { entries.emplace_back(i, j, value); });
  return sparse_from(count_of(surface.points), count_of(surface.points), entries);
}

/// (points x polygons) The area of each polygon, divided equally among its points.
Sparse polygon_area_shares(const SignalSurface& surface) {
  Triplets entries;
  for (const int polygon : surface.polygons.ids()) {
    for (const int point : surface.polygons[polygon])
      entries.emplace_back(point, polygon, surface.area(polygon) / count_of(surface.polygons[polygon]));
  }
  return sparse_from(count_of(surface.points), count_of(surface.sides), entries);
}

/// Raises the points' charges to a lower bound. In a hollow of the conductor there is almost no charge, and
/// so small a capacitance would make the time step vanish.
Vector with_charge_floor(const SignalSurface& surface, const Vector& charges) {
  constexpr double least_fraction_of_mean_density = 0.02;
  const Sparse shares = polygon_area_shares(surface);
  const Vector areas = shares * Vector::Ones(shares.cols());
  return charges.cwiseMax(least_fraction_of_mean_density * charges.sum() / areas.sum() * areas);
}

/// The mean charge density on each polygon, from the charges of the points.
Vector polygon_charge_densities(const SignalSurface& surface, const Vector& charges) {
  const Sparse shares = polygon_area_shares(surface);
  const Vector point_areas = shares * Vector::Ones(shares.cols());
  const Vector polygon_areas = shares.transpose() * Vector::Ones(shares.rows());
  const Vector polygon_charges = shares.transpose() * charges.cwiseQuotient(point_areas);
  return polygon_charges.cwiseQuotient(polygon_areas);
}

using GroundTriangles = std::vector<std::array<Vec3, 3>>;

GroundTriangles ground_triangles(const Domain& domain, const SignalSurface& surface) {
  const Mesh& mesh = domain.mesh;
  GroundTriangles ground;
  for (const Face face : mesh.faces()) {
    const auto loop = mesh.face_nodes[face];
    if (!domain.metal_faces[face] || !surface.grounded[loop[0]]) continue;
    for (std::size_t k = 2; k < loop.size(); ++k)
      ground.push_back({mesh.points[loop[0]], mesh.points[loop[k - 1]], mesh.points[loop[k]]});
  }
  return ground;
}

/// The distance from a metal face to the nearest ground in front of it; the model's size if there is none.
double distance_to_ground(const Domain& domain, const GroundTriangles& ground, Face face) {
  constexpr double least_cosine = 0.1;  // Ground that lies almost in the face's own plane does not count.
  const Vec3& point = domain.dual.face_points[face];
  const Vec3 into_metal = domain.dual.face_areas[face].normalized();
  double distance = domain.bounds_without_absorbers.diagonal().norm();
  for (const std::array<Vec3, 3>& corners : ground) {
    const Vec3 weights = nearest_in_triangle(corners, point);
    const Vec3 offset = weights[0] * corners[0] + weights[1] * corners[1] + weights[2] * corners[2] - point;
    if (offset.normalized().dot(into_metal) < -least_cosine) distance = std::min(distance, offset.norm());
  }
  return distance;
}

/// The values of Gwarek's 2-D model, without fringing: each side of a polygon forms a parallel-plate line
/// with the nearest ground. Returns the points' capacitances and the polygons' inverse inductances per
/// square.
std::pair<Vector, Vector> parallel_plate_values(const Domain& domain, const SignalSurface& surface) {
  const GroundTriangles ground = ground_triangles(domain, surface);
  Vector capacitances_per_area = Vector::Zero(count_of(surface.sides));
  Vector inverse_inductances = Vector::Zero(count_of(surface.sides));
  const auto add_sides = [&](int polygon) {
    for (const Face face : surface.sides[polygon]) {
      const double distance = distance_to_ground(domain, ground, face);
      const Medium& medium = domain.media[domain.uncorrected_medium_of(domain.mesh.face_cells[face][0])];
      capacitances_per_area[polygon] += medium.eps.trace() / (3 * distance);
      inverse_inductances[polygon] += medium.nu.trace() / (3 * distance);
    }
  };
  constexpr int polygons_per_task = 16;
  parallel_for(count_of(surface.sides), add_sides, polygons_per_task);
  return {polygon_area_shares(surface) * capacitances_per_area, inverse_inductances};
}

/// The inductances that follow from the charges are exact on straight lines, but not at a via or a bend. This
/// passes one ampere between two ports, both in the 3-D mesh and in the network. It divides the current's
/// path into intervals, and scales the inductors in each until the two hold the same magnetic energy there.
class InductanceFit {
 public:
  /// Solves the 3-D magnetostatic problem. `cells` are the cells' reluctance matrices.
  InductanceFit(const Domain& domain, const SignalSurface& surface, const Blocks& cells,
                const PlanarNetwork& network, const Stencil& from, const Stencil& to)
      : mesh_(domain.mesh), surface_(surface), cell_energies_(count_of(mesh_.shapes)) {
    const Sparse curl = curl_matrix(mesh_);
    const Vector feed = unit_feed(network, from) - unit_feed(network, to);
    currents_ = network.electric.transpose() * feed;
    const Vector free = Vector::NullaryExpr(curl.cols(), [&](Eigen::Index edge) {
      return domain.metal_edges[static_cast<Edge>(edge)] ? 0.0 : 1.0;
    });
    const Sparse curl_curl = Sparse(curl.transpose()) * network.reluctance * curl;
    const Vector b = curl * solve_for_free_unknowns(curl_curl, feed.head(curl.cols()), free);
    for (int cell = 0; cell < cells.size(); ++cell) {
      const Vector fluxes = b(cells.members(cell));
      cell_energies_[cell] = fluxes.dot(cells.matrix(cell).lazyProduct(fluxes));
    }
  }

  /// One iteration on the polygons' inverse inductances.
  void improve(Vector& inverse_inductances) const {
    // The network's flux F changes steadily from one port to the other, so it serves as the coordinate along
    // the path. Energies are gathered with hat functions of it, one at each end of each interval.
    const Vector flux = network_flux(planar_stiffness(surface_, inverse_inductances));
    const double low = flux.minCoeff();
    const double span = flux.maxCoeff() - low;
    const auto hats = [&](double value) -> Eigen::ArrayXd {
      const double position = intervals * (value - low) / span;
      return (1 - (Eigen::ArrayXd::LinSpaced(intervals + 1, 0, intervals) - position).abs()).max(0);
    };
    const auto hats_of_polygon = [&](int polygon) { return hats(flux(surface_.polygons[polygon]).mean()); };

    Eigen::ArrayXd energy_in_space = Eigen::ArrayXd::Zero(intervals + 1);
    for (const Cell cell : mesh_.cells())
      energy_in_space += cell_energies_[to_int(cell)] * hats(mean_flux_at(cell, flux));

    Eigen::ArrayXd energy_in_network = Eigen::ArrayXd::Zero(intervals + 1);
    Eigen::ArrayXd areas = Eigen::ArrayXd::Zero(intervals + 1);
    Vector polygon_energies = Vector::Zero(inverse_inductances.size());
    for (const int polygon : surface_.polygons.ids()) {
      for_each_stiffness_entry(
          surface_, polygon, inverse_inductances[polygon],
          [&](int i, int j, double value) { polygon_energies[polygon] += flux[i] * value * flux[j]; });
      energy_in_network += polygon_energies[polygon] * hats_of_polygon(polygon);
      areas += surface_.area(polygon) * hats_of_polygon(polygon);
    }

    // A stub carries none of this current, and must be left as it is. So the correction fades out where the
    // energy density is under a twentieth of the mean in that part of the path.
    constexpr double fade_rate = 20;
    for (const int polygon : surface_.polygons.ids()) {
      const Eigen::ArrayXd weights = hats_of_polygon(polygon);
      const double in_network = (weights * energy_in_network).sum();
      const double in_space = (weights * energy_in_space).sum();
      const double relative_density =
          polygon_energies[polygon] / surface_.area(polygon) * (weights * areas).sum() / in_network;
      inverse_inductances[polygon] *=
          std::pow(in_network / in_space, std::min(fade_rate * relative_density, 1.0));
    }
  }

 private:
  static constexpr int intervals = 8;

  /// A port's stencil as a vector, scaled to deliver one ampere to the network.
  static Vector unit_feed(const PlanarNetwork& network, const Stencil& stencil) {
    Vector feed = Vector::Zero(network.electric.rows());
    for (const StencilTerm& term : stencil.terms) feed[term.index] += term.weight;
    return feed / Vector(network.electric.transpose() * feed).sum();
  }

  /// Solves K F = currents, with the first point as the reference.
  Vector network_flux(const Sparse& stiffness) const {
    Vector free = Vector::Ones(currents_.size());
    free[0] = 0;
    return solve_for_free_unknowns(stiffness, currents_, free);
  }

  /// The mean of F over the positions on the conductor that are nearest to a cell's nodes.
  double mean_flux_at(Cell cell, const Vector& flux) const {
    double mean = 0;
    for (const Node node : mesh_.cell_nodes[cell]) {
      for (const StencilTerm& term : surface_.nearest[node])
        mean += term.weight * flux[term.index] / count_of(mesh_.cell_nodes[cell]);
    }
    return mean;
  }

  const Mesh& mesh_;
  const SignalSurface& surface_;
  Vector cell_energies_;  ///< twice the magnetic energy in each cell of the mesh
  Vector currents_;       ///< fed into each point of the network
};

/// Fills `network.electric` and `network.flux`, from the static potentials of the mesh's nodes.
void build_field_maps(const Mesh& mesh, const SignalSurface& surface, const Vector& potential,
                      const Vector& magnetic_potential, PlanarNetwork& network) {
  const int edges = count_of(mesh.edge_nodes);
  const int points = count_of(surface.points);
  Triplets electric, vector_potential;
  for (const Edge edge : mesh.edges()) {
    const int from = to_int(mesh.edge_nodes[edge][0]);
    const int to = to_int(mesh.edge_nodes[edge][1]);
    for (const int end : {from, to}) {
      for (const auto& [point, weight] : surface.nearest[Node{end}]) {
        if (weight == 0) continue;
        electric.emplace_back(to_int(edge), point, weight * (potential[from] - potential[to]) / 2);
        const double signed_weight = end == from ? weight : -weight;
        vector_potential.emplace_back(
            to_int(edge), point, signed_weight * (magnetic_potential[from] + magnetic_potential[to]) / 2);
      }
    }
  }
  for (int point = 0; point < points; ++point) electric.emplace_back(edges + point, point, 1);
  network.electric = sparse_from(edges + points, points, electric);
  network.flux = curl_matrix(mesh) * sparse_from(edges, points, vector_potential);
}

/// The current spreads over a line's cross-section as its charge would if the relative permittivity were the
/// inverse of the relative permeability. This solves that analogous electrostatic problem. With a single
/// material, it is the real `electrostatic` solution with scaled charges.
ChargedConductor solve_magnetic_analogue(const Domain& domain, const SignalSurface& surface,
                                         const ChargedConductor& electrostatic) {
  const int first_medium = domain.uncorrected_medium_of(Cell{0});
  bool is_homogeneous = true;
  for (const Cell cell : domain.mesh.cells()) {
    if (domain.uncorrected_medium_of(cell) != first_medium) is_homogeneous = false;
  }
  if (is_homogeneous) {
    const Medium& medium = domain.media[first_medium];
    const double index_squared = medium.eps.trace() / medium.nu.trace() * c0 * c0;
    return {electrostatic.potential, electrostatic.charges / index_squared};
  }
  Domain analogue = domain;
  for (Medium& medium : analogue.media) medium.eps = eps0 * mu0 * medium.nu;
  return charge_to_one_volt(analogue, symmetric_operators(analogue).nodes, surface);
}

}  // namespace

PlanarNetwork planar_network(const Domain& domain, const SignalSurface& surface,
                             const std::vector<Stencil>& ports, PlanarValues values) {
  const SymmetricOperators operators = symmetric_operators(domain);
  const ChargedConductor electrostatic = charge_to_one_volt(domain, operators.nodes, surface);
  const ChargedConductor analogue = solve_magnetic_analogue(domain, surface, electrostatic);
  PlanarNetwork network;
  network.reluctance = operators.cells.sum(count_of(domain.mesh.face_cells));
  build_field_maps(domain.mesh, surface, electrostatic.potential, analogue.potential, network);

  Vector inverse_inductances;  // per square, of each polygon
  if (values == PlanarValues::uniform) {
    std::tie(network.capacitance, inverse_inductances) = parallel_plate_values(domain, surface);
  } else {
    network.capacitance = with_charge_floor(surface, electrostatic.charges);
    // On a line in vacuum, 1 / L = c0^2 C.
    inverse_inductances =
        c0 * c0 * polygon_charge_densities(surface, with_charge_floor(surface, analogue.charges));
    std::vector<InductanceFit> fits;
    for (std::size_t k = 1; k < ports.size(); ++k)
      fits.emplace_back(domain, surface, operators.cells, network, ports[0], ports[k]);
    constexpr int fitting_passes = 6;
    for (int pass = 0; pass < fitting_passes; ++pass) {
      for (const InductanceFit& fit : fits) fit.improve(inverse_inductances);
    }
  }
  network.stiffness = planar_stiffness(surface, inverse_inductances);
  return network;
}

}  // namespace barywave
