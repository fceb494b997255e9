#include "grid/coefficients.hpp"

#include <Eigen/Eigenvalues>

#include "core/parallel.hpp"

namespace barywave {
namespace {

double ballast_of(const Grid& grid, const GridItem& edge) {
  if (grid.edge_loadings.empty() || !grid.is_marked(edge.node)) return 0;
  const auto found = grid.edge_loadings.find(grid.id(edge));
  if (found == grid.edge_loadings.end()) return 0;
  double sum = 0;
  for (const auto& [admittance, weight] : found->second)
    sum += weight * grid.admittances[admittance].stabilising_capacitance;
  return sum;
}

bool is_plain(const Grid& grid, const Index3& cell) {
  for (int corner = 0; corner < 7; ++corner) {
    if (grid.is_marked(cell + Index3(corner % 2, corner / 2 % 2, corner / 4))) return false;
  }
  return true;
}

/// Whether a face's reluctance is raised or an edge's permittance lowered, so that Courant's limit may not
/// hold.
bool may_be_faster(const Grid& grid, const Index3& cell) {
  if (is_plain(grid, cell)) return false;
  const auto is_raised = [&](const GridItem& face) {
    return grid.reluctance_factor(face) > grid.free_area(face);
  };
  const auto is_lowered = [&](const GridItem& edge) { return grid.permittance_factor(edge) < 1; };
  return std::ranges::any_of(faces_of(cell), is_raised) || std::ranges::any_of(edges_of(cell), is_lowered);
}

}  // namespace

double permittance_share(const Grid& grid, const Index3& cell, const GridItem& edge) {
  const double free = grid.free_length(edge);
  const Vec3 widths = grid.widths(cell);
  const double eps = grid.permittance_factor(edge) * grid.medium(cell).eps[edge.axis];
  return free > 0 ? eps * widths.prod() / (4 * square(widths[edge.axis]) * free) : 0;
}

double reluctance_share(const Grid& grid, const Index3& cell, const GridItem& face) {
  const Vec3 widths = grid.widths(cell);
  return grid.reluctance_factor(face) * grid.medium(cell).nu[face.axis] * square(widths[face.axis]) /
         (2 * widths.prod() * grid.free_area(face));
}

Coefficient edge_coefficient(const Grid& grid, const GridItem& edge) {
  const int a = edge.axis, u = (a + 1) % 3, v = (a + 2) % 3;
  double eps = 0, sigma = 0;
  for (int k = 0; k < 4; ++k) {
    Index3 cell = edge.node;
    cell[u] -= k % 2;
    cell[v] -= k / 2;
    if (const int medium = grid.medium_of(cell); medium != 0) {
      const double area = grid.width(u, cell[u]) * grid.width(v, cell[v]) / 4;
      eps += grid.media[medium].eps[a] * area;
      sigma += grid.media[medium].sigma[a] * area;
    }
  }
  if (eps == 0) return {};
  const double factor = grid.permittance_factor(edge);
  eps *= factor;
  sigma *= factor;
  const double length = grid.free_length(edge) * grid.width(a, edge.node[a]);
  eps += length * ballast_of(grid, edge);
  return {length / eps, sigma / eps};
}

Coefficient face_coefficient(const Grid& grid, const GridItem& face) {
  const int a = face.axis, u = (a + 1) % 3, v = (a + 2) % 3;
  double nu = 0, loss = 0;
  for (int k = 0; k < 2; ++k) {
    Index3 cell = face.node;
    cell[a] -= k;
    if (const int medium = grid.medium_of(cell); medium != 0) {
      const double part = grid.media[medium].nu[a] * grid.width(a, cell[a]) / 2;
      nu += part;
      loss += part * grid.media[medium].magnetic_rate;
    }
  }
  return nu > 0 ? Coefficient{grid.reluctance_factor(face) * nu /
                                  (grid.free_area(face) * grid.width(u, face.node[u]) *
                                   grid.width(v, face.node[v])),
                              loss / nu}
                : Coefficient();
}

boost::container::small_vector<Loading, 2> loadings_of(const Grid& grid, const GridItem& item,
                                                       bool electric) {
  boost::container::small_vector<Loading, 2> all;
  if (grid.admittances.empty() || (electric && grid.free_length(item) == 0)) return all;
  const auto add = [&](const Loading& loading) {
    const auto same = std::ranges::find(all, loading.admittance, &Loading::admittance);
    (same == all.end() ? all.emplace_back(Loading{loading.admittance, 0}) : *same).weight += loading.weight;
  };
  const auto& listed = electric ? grid.edge_loadings : grid.face_loadings;
  if (const auto found = grid.is_marked(item.node) ? listed.find(grid.id(item)) : listed.end();
      found != listed.end())
    std::ranges::for_each(found->second, add);
  for (int k = 0; electric && k < 4; ++k) {
    const Index3 cell =
        item.node - k % 2 * unit_step((item.axis + 1) % 3) - k / 2 * unit_step((item.axis + 2) % 3);
    const GridMedium& medium = grid.medium(cell);
    if (medium.dispersion >= 0)
      add({medium.dispersion,
           permittance_share(grid, cell, item) * medium.dispersion_scale[item.axis] / medium.eps[item.axis]});
  }
  return all;
}

double fastest_mode(const Grid& grid, const Index3& cell) {
  Eigen::Matrix<double, 6, 12> curl = Eigen::Matrix<double, 6, 12>::Zero();
  const auto faces = faces_of(cell);
  for (int f = 0; f < 6; ++f) {
    const auto rim = edges_around(faces[f]);
    for (int k = 0; k < 4; ++k) {
      const double permittance = permittance_share(grid, cell, rim[k]) + ballast_of(grid, rim[k]) / 4;
      if (permittance > 0)
        curl(f, place_of(cell, rim[k])) =
            (k < 2 ? 1 : -1) * std::sqrt(reluctance_share(grid, cell, faces[f]) / permittance);
    }
  }
  const Eigen::Matrix<double, 6, 6> gram = curl.lazyProduct(curl.transpose());
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix<double, 6, 6>>(gram, Eigen::EigenvaluesOnly)
      .eigenvalues()[5];
}

double fastest_plain_mode(const Grid& grid, const Index3& cell) {
  const GridMedium& medium = grid.medium(cell);
  return 4 * medium.nu.maxCoeff() / medium.eps.minCoeff() * grid.widths(cell).cwiseInverse().squaredNorm();
}

GridStep stable_step(const Grid& grid) {
  std::vector<std::pair<double, Index3>> fastest(grid.cells().z(), {0, Index3::Zero()});
  const auto search_layer = [&](int k) {
    std::pair<int, Vec3> last_plain{0, Vec3::Zero()};
    for_each_place({0, 0, k}, {grid.cells().x() - 1, grid.cells().y() - 1, k}, [&](const Index3& cell) {
      if (grid.medium_of(cell) == 0) return;
      const GridMedium& medium = grid.medium(cell);
      const Vec3 widths = grid.widths(cell);
      double rate = fastest_plain_mode(grid, cell);
      if (may_be_faster(grid, cell)) {
        rate = fastest_mode(grid, cell);
      } else if (rate > fastest[k].first &&
                 !(medium.eps.isConstant(medium.eps[0]) && medium.nu.isConstant(medium.nu[0]))) {
        // The bound is loose for a tensor. Metal on a cell's edges can only slow it.
        if (last_plain.first == grid.medium_of(cell) &&
            (widths.array() >= (1 - 1e-9) * last_plain.second.array()).all())
          return;
        rate = fastest_mode(grid, cell);
        if (is_plain(grid, cell)) last_plain = {grid.medium_of(cell), widths};
      }
      if (rate > fastest[k].first) fastest[k] = {rate, cell};
    });
  };
  parallel_for(grid.cells().z(), search_layer, 1);
  const auto& [rate, cell] = *std::ranges::max_element(fastest, {}, &std::pair<double, Index3>::first);
  return {0.995 * 2 / std::sqrt(rate), cell};
}

}  // namespace barywave
