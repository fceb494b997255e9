#include "grid/coefficients.hpp"

#include <Eigen/Eigenvalues>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// The time step as a fraction of the stability limit, at which the leapfrog is only marginally stable.
constexpr double stability_margin = 0.995;

/// Widths of cells that differ by less than this fraction are equal but for rounding.
constexpr double equal_width_tolerance = 1e-9;

/// The stabilising capacitance that sheets add to an edge, in farads. See `Admittance`.
double stabilising_capacitance_of(const Grid& grid, const GridItem& edge) {
  if (grid.edge_loadings.empty() || !grid.has_corrections(edge.node)) return 0;
  const auto found = grid.edge_loadings.find(grid.id(edge));
  if (found == grid.edge_loadings.end()) return 0;
  double sum = 0;
  for (const auto& [admittance, weight] : found->second)
    sum += weight * grid.admittances[admittance].stabilising_capacitance;
  return sum;
}

/// Whether no edge or face of a cell has a correction. None of them belongs to the cell's highest corner, so
/// seven corners suffice.
bool is_uncorrected(const Grid& grid, const Index3& cell) {
  for (int corner = 0; corner < 7; ++corner) {
    if (grid.has_corrections(cell + Index3(corner % 2, corner / 2 % 2, corner / 4))) return false;
  }
  return true;
}

/// Whether the reluctance of a face is raised or the permittance of an edge lowered, so that the cell may
/// need a shorter time step than the CFL limit.
bool may_exceed_cfl_bound(const Grid& grid, const Index3& cell) {
  if (is_uncorrected(grid, cell)) return false;
  const auto is_raised = [&](const GridItem& face) {
    return grid.reluctance_factor(face) > grid.free_area(face);
  };
  const auto is_lowered = [&](const GridItem& edge) { return grid.permittance_factor(edge) < 1; };
  return std::ranges::any_of(faces_of(cell), is_raised) || std::ranges::any_of(edges_of(cell), is_lowered);
}

bool is_isotropic(const GridMedium& medium) {
  return medium.eps.isConstant(medium.eps[0]) && medium.nu.isConstant(medium.nu[0]);
}

struct LimitingCell {
  double omega_squared = 0;
  Index3 cell = Index3::Zero();
};

/// The cell with the highest eigenfrequency among those with the index k along z.
LimitingCell limiting_cell_in_layer(const Grid& grid, int k) {
  LimitingCell limiting;
  // The last anisotropic cell without corrections whose eigenproblem was solved.
  int solved_medium = 0;
  Vec3 solved_widths = Vec3::Zero();
  for_each_grid_index({0, 0, k}, {grid.cells().x() - 1, grid.cells().y() - 1, k}, [&](const Index3& cell) {
    const int medium = grid.medium_of(cell);
    if (medium == 0) return;
    double omega_squared = cell_cfl_omega_squared(grid, cell);
    if (may_exceed_cfl_bound(grid, cell)) {
      omega_squared = cell_max_omega_squared(grid, cell);
    } else if (omega_squared > limiting.omega_squared && !is_isotropic(grid.media[medium])) {
      // The CFL bound is loose in an anisotropic medium, so the eigenproblem is solved. That is unnecessary
      // if a cell of the same medium and no larger was solved: metal on the edges only lowers the frequency.
      const Vec3 widths = grid.widths(cell);
      const bool is_no_smaller =
          (widths.array() >= (1 - equal_width_tolerance) * solved_widths.array()).all();
      if (medium == solved_medium && is_no_smaller) return;
      omega_squared = cell_max_omega_squared(grid, cell);
      if (is_uncorrected(grid, cell)) {
        solved_medium = medium;
        solved_widths = widths;
      }
    }
    if (omega_squared > limiting.omega_squared) limiting = {omega_squared, cell};
  });
  return limiting;
}

/// One of the four cells around an edge, for k from 0 to 3. It may be outside the grid.
Index3 cell_around_edge(const GridItem& edge, int k) {
  Index3 cell = edge.node;
  cell[(edge.axis + 1) % 3] -= k % 2;
  cell[(edge.axis + 2) % 3] -= k / 2;
  return cell;
}

void merge_loading(const Loading& loading, boost::container::small_vector<Loading, 2>& loadings) {
  const auto same = std::ranges::find(loadings, loading.admittance, &Loading::admittance);
  if (same == loadings.end()) {
    loadings.push_back(loading);
  } else {
    same->weight += loading.weight;
  }
}

}  // namespace

// eps times a quarter of the cell's cross-section, over the free length of the edge.
double permittance_share(const Grid& grid, const Index3& cell, const GridItem& edge) {
  const double free = grid.free_length(edge);
  const Vec3 widths = grid.widths(cell);
  const double eps = grid.permittance_factor(edge) * grid.medium(cell).eps[edge.axis];
  return free > 0 ? eps * widths.prod() / (4 * square(widths[edge.axis]) * free) : 0;
}

// Half the cell's height above the face, over mu times the free area of the face.
double reluctance_share(const Grid& grid, const Index3& cell, const GridItem& face) {
  const Vec3 widths = grid.widths(cell);
  return grid.reluctance_factor(face) * grid.medium(cell).nu[face.axis] * square(widths[face.axis]) /
         (2 * widths.prod() * grid.free_area(face));
}

YeeCoefficient edge_coefficient(const Grid& grid, const GridItem& edge) {
  const int u = (edge.axis + 1) % 3;
  const int v = (edge.axis + 2) % 3;
  // The integrals of eps and sigma over the dual face, of which each adjacent cell holds one quadrant.
  double eps_integral = 0;
  double sigma_integral = 0;
  for (int k = 0; k < 4; ++k) {
    const Index3 cell = cell_around_edge(edge, k);
    const int medium = grid.medium_of(cell);
    if (medium == 0) continue;
    const double area = grid.width(u, cell[u]) * grid.width(v, cell[v]) / 4;
    eps_integral += grid.media[medium].eps[edge.axis] * area;
    sigma_integral += grid.media[medium].sigma[edge.axis] * area;
  }
  if (eps_integral == 0) return {};
  const double factor = grid.permittance_factor(edge);
  eps_integral *= factor;
  sigma_integral *= factor;
  const double length = grid.free_length(edge) * grid.width(edge.axis, edge.node[edge.axis]);
  eps_integral += length * stabilising_capacitance_of(grid, edge);
  return {length / eps_integral, sigma_integral / eps_integral};
}

YeeCoefficient face_coefficient(const Grid& grid, const GridItem& face) {
  const int u = (face.axis + 1) % 3;
  const int v = (face.axis + 2) % 3;
  // Integrals along the dual edge, of which each adjacent cell holds one half.
  double nu_integral = 0;
  double loss_integral = 0;
  for (int k = 0; k < 2; ++k) {
    Index3 cell = face.node;
    cell[face.axis] -= k;
    const int medium = grid.medium_of(cell);
    if (medium == 0) continue;
    const double part = grid.media[medium].nu[face.axis] * grid.width(face.axis, cell[face.axis]) / 2;
    nu_integral += part;
    loss_integral += part * grid.media[medium].magnetic_rate;
  }
  if (nu_integral <= 0) return {};
  const double area = grid.free_area(face) * grid.width(u, face.node[u]) * grid.width(v, face.node[v]);
  return {grid.reluctance_factor(face) * nu_integral / area, loss_integral / nu_integral};
}

boost::container::small_vector<Loading, 2> loadings_of(const Grid& grid, const GridItem& item,
                                                       bool electric) {
  boost::container::small_vector<Loading, 2> loadings;
  if (grid.admittances.empty() || (electric && grid.free_length(item) == 0)) return loadings;
  if (grid.has_corrections(item.node)) {
    const auto& by_id = electric ? grid.edge_loadings : grid.face_loadings;
    if (const auto found = by_id.find(grid.id(item)); found != by_id.end()) {
      for (const Loading& loading : found->second) merge_loading(loading, loadings);
    }
  }
  if (!electric) return loadings;
  for (int k = 0; k < 4; ++k) {
    const Index3 cell = cell_around_edge(item, k);
    const GridMedium& medium = grid.medium(cell);
    if (medium.dispersion < 0) continue;
    // Dividing the permittance by eps leaves area over length, which turns S/m into siemens.
    const double weight =
        permittance_share(grid, cell, item) * medium.dispersion_scale[item.axis] / medium.eps[item.axis];
    merge_loading({medium.dispersion, weight}, loadings);
  }
  return loadings;
}

// With the cell's curl matrix C and A = M^(1/2) C Q^(1/2), the squared frequencies are the eigenvalues of
// the product A A'.
double cell_max_omega_squared(const Grid& grid, const Index3& cell) {
  Eigen::Matrix<double, 6, 12> scaled_curl = Eigen::Matrix<double, 6, 12>::Zero();
  const auto faces = faces_of(cell);
  for (int f = 0; f < 6; ++f) {
    const auto edges = edges_around(faces[f]);
    for (int k = 0; k < 4; ++k) {
      // Four cells share an edge, and so its stabilising capacitance.
      const double permittance =
          permittance_share(grid, cell, edges[k]) + stabilising_capacitance_of(grid, edges[k]) / 4;
      if (permittance <= 0) continue;
      const int sign = k < 2 ? 1 : -1;
      scaled_curl(f, edge_number_in_cell(cell, edges[k])) =
          sign * std::sqrt(reluctance_share(grid, cell, faces[f]) / permittance);
    }
  }
  const Eigen::Matrix<double, 6, 6> gram = scaled_curl.lazyProduct(scaled_curl.transpose());
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix<double, 6, 6>> solver(gram, Eigen::EigenvaluesOnly);
  return solver.eigenvalues()[5];  // They are in ascending order.
}

double cell_cfl_omega_squared(const Grid& grid, const Index3& cell) {
  const GridMedium& medium = grid.medium(cell);
  return 4 * medium.nu.maxCoeff() / medium.eps.minCoeff() * grid.widths(cell).cwiseInverse().squaredNorm();
}

GridStep stable_step(const Grid& grid) {
  std::vector<LimitingCell> by_layer(grid.cells().z());
  const auto search_layer = [&](int k) { by_layer[k] = limiting_cell_in_layer(grid, k); };
  parallel_for(grid.cells().z(), search_layer, 1);
  const LimitingCell& limiting = *std::ranges::max_element(by_layer, {}, &LimitingCell::omega_squared);
  return {stability_margin * 2 / std::sqrt(limiting.omega_squared), limiting.cell};
}

}  // namespace barywave
