#include "grid/cell_media.hpp"

#include <map>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// A cell is sampled by a square array of rays along each axis, with this many on a side.
constexpr int averaging_rays_per_side = 4;

/// Integrals along one ray, over the parts of it that are in the domain. The media are in series there: D is
/// the same in all of them, so a small loss counts with the weight 1 / eps^2.
struct SeriesIntegrals {
  double length = 0;
  double inverse_eps = 0;
  double nu = 0;
  double sigma = 0;             ///< of sigma / eps^2
  double dispersion_scale = 0;  ///< of the scale / eps^2

  /// `dispersion` is the one dispersive model that the cell keeps.
  void add(double part_length, const GridMedium& medium, int axis, int dispersion) {
    const double eps = medium.eps[axis];
    const bool has_dispersion = medium.dispersion >= 0 && medium.dispersion == dispersion;
    const double scale = has_dispersion ? medium.dispersion_scale[axis] : 0;
    length += part_length;
    inverse_eps += part_length * (1 / eps);
    nu += part_length * medium.nu[axis];
    sigma += part_length * (medium.sigma[axis] / square(eps));
    dispersion_scale += part_length * (scale / square(eps));
  }
};

/// Sums over parallel rays of the effective material of each, weighted by its length in the domain.
struct ParallelSums {
  double weight = 0;
  double eps = 0;
  double mu = 0;
  double sigma = 0;
  double dispersion_scale = 0;

  void add(const SeriesIntegrals& ray) {
    weight += ray.length;
    eps += ray.length * (ray.length / ray.inverse_eps);
    mu += ray.length * (ray.length / ray.nu);
    sigma += ray.length * (ray.sigma * ray.length / square(ray.inverse_eps));
    dispersion_scale += ray.length * (ray.dispersion_scale * ray.length / square(ray.inverse_eps));
  }
};

/// The position of the k-th ray along an axis, in fractions of the cell. The array is sheared so that no two
/// rays share a coordinate. The position of a flat interface is then resolved in as many steps as there are
/// rays.
Vec3 averaging_ray_position(int axis, int k) {
  constexpr int n = averaging_rays_per_side;
  const int column = k % n;
  const int row = k / n;
  Vec3 position = Vec3::Zero();
  position[(axis + 1) % 3] = (column + (row + 0.5) / n) / n;
  position[(axis + 2) % 3] = (row + (n - column - 0.5) / n) / n;
  return position;
}

/// A cell can have only one dispersive model: that at its centre, or else the first that a ray meets.
GridMedium averaged_medium(const RayCaster& caster, const Grid& grid, const Index3& cell) {
  const Box box = grid.box(cell);
  GridMedium average = grid.medium(cell);
  for (int axis = 0; axis < 3; ++axis) {
    ParallelSums sums;
    for (int k = 0; k < averaging_rays_per_side * averaging_rays_per_side; ++k) {
      const Ray ray =
          caster.cast(axis, box.min() + averaging_ray_position(axis, k).cwiseProduct(box.sizes()));
      SeriesIntegrals integrals;
      ray.for_each_part(box.min()[axis], box.max()[axis], [&](double from, double to, int domain_medium) {
        if (domain_medium < 0) return;
        const GridMedium& medium = grid.media[domain_medium + 1];
        if (average.dispersion < 0) average.dispersion = medium.dispersion;
        integrals.add(to - from, medium, axis, average.dispersion);
      });
      if (integrals.length > 0) sums.add(integrals);
    }
    if (sums.weight == 0) continue;
    average.eps[axis] = sums.eps / sums.weight;
    average.nu[axis] = sums.weight / sums.mu;
    average.sigma[axis] = sums.sigma / sums.weight;
    average.dispersion_scale[axis] = sums.dispersion_scale / sums.weight;
  }
  return average;
}

}  // namespace

void assign_media_by_cell_centres(const RayCaster& caster, Grid& grid) {
  const std::vector<double>& x_lines = grid.lines()[0];
  cast_through_cell_rows(caster, grid, 0, [&](const Index3& first_cell, const Ray& ray) {
    ray.for_each_part(x_lines.front(), x_lines.back(), [&](double from, double to, int domain_medium) {
      const int end = first_cell_beyond(grid, 0, to);
      for (int i = first_cell_beyond(grid, 0, from); i < end; ++i)
        grid.set_medium({i, first_cell.y(), first_cell.z()}, domain_medium + 1);
    });
  });
}

void average_media_at_interfaces(const RayCaster& caster, const std::unordered_set<int>& cells, Grid& grid) {
  std::vector<int> ids(cells.begin(), cells.end());
  std::erase_if(ids, [&](int id) { return grid.medium_of(grid.node_of(id)) == 0; });
  std::vector<GridMedium> averages(ids.size());
  parallel_for(count_of(ids),
               [&](int i) { averages[i] = averaged_medium(caster, grid, grid.node_of(ids[i])); });
  for (std::size_t i = 0; i < ids.size(); ++i) {
    grid.set_medium(grid.node_of(ids[i]), count_of(grid.media));
    grid.media.push_back(averages[i]);
  }
}

void add_magnetic_sheets(const std::vector<GridItem>& sheets, Grid& grid) {
  std::map<std::pair<int, int>, int> new_media;  // by the original medium and the normal axis
  for (const auto& [cell, axis] : sheets) {
    if (grid.medium_of(cell) == 0) continue;
    const auto [entry, is_new] = new_media.try_emplace({grid.medium_of(cell), axis}, count_of(grid.media));
    if (is_new) {
      GridMedium medium = grid.medium(cell);
      medium.nu = medium.nu.cwiseProduct(Vec3::Unit(axis));
      grid.media.push_back(medium);
    }
    grid.set_medium(cell, entry->second);
  }
}

}  // namespace barywave
