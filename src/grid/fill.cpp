#include "grid/fill.hpp"

#include <algorithm>
#include <map>

#include "core/errors.hpp"
#include "core/machine.hpp"
#include "core/parallel.hpp"
#include "grid/cut_cells.hpp"
#include "grid/cut_sheets.hpp"
#include "grid/lines.hpp"
#include "grid/topology_check.hpp"
#include "model/key_location.hpp"

namespace barywave {
namespace {

void check_memory(const Case& description, const GridLines& lines) {
  const double nodes = static_cast<double>(lines[0].size()) * static_cast<double>(lines[1].size()) *
                       static_cast<double>(lines[2].size());
  const double bytes = nodes * (description.solver.precision == Precision::float32 ? 32 : 56);
  if (bytes > usable_memory() || nodes > 7e8) {
    bad_input(
        "{}: {} x {} x {} cells need {} of memory, and there are {}; the most is 7e8 cells. Raise grid.size.",
        key_location(description, "grid"), lines[0].size() - 1, lines[1].size() - 1, lines[2].size() - 1,
        with_prefix(bytes, "B", 3), with_prefix(usable_memory(), "B", 3));
  }
}

/// Coordinates that are a line's but for rounding become exactly that.
std::vector<BoundaryTriangle> snapped(std::vector<BoundaryTriangle> skin, const Grid& grid, double slack) {
  for (BoundaryTriangle& facet : skin) {
    for (Vec3& corner : facet.corners) {
      const Box box = grid.box(grid.cell_at(corner));
      for (int axis = 0; axis < 3; ++axis) {
        const double nearest = corner[axis] < box.center()[axis] ? box.min()[axis] : box.max()[axis];
        if (std::abs(corner[axis] - nearest) <= slack) corner[axis] = nearest;
      }
    }
  }
  return skin;
}

/// Whether a triangle passes through the inside of a box: no axis separates them.
bool passes_through(const BoundaryTriangle& facet, const Box& box) {
  const auto separates = [&](const Vec3& axis) {
    const Vec3 heights(axis.dot(facet.corners[0] - box.center()), axis.dot(facet.corners[1] - box.center()),
                       axis.dot(facet.corners[2] - box.center()));
    const double reach = (0.5 - 1e-9) * axis.cwiseAbs().dot(box.sizes());
    return heights.minCoeff() > reach || heights.maxCoeff() < -reach;
  };
  if (separates(facet.normal())) return false;
  for (int k = 0; k < 9; ++k) {
    if (separates(Vec3::Unit(k % 3)) ||
        separates(Vec3::Unit(k % 3).cross(facet.corners[k / 3] - facet.corners[(k / 3 + 1) % 3])))
      return false;
  }
  return true;
}

/// For each kind of facet that is no sheet, the cells that one passes through.
std::array<std::unordered_set<int>, 3> cells_passed(const std::vector<BoundaryTriangle>& skin,
                                                    const Grid& grid,
                                                    std::unordered_map<int, const Sheet*>& lossy) {
  std::array<std::unordered_set<int>, 3> passed;
  for (const BoundaryTriangle& facet : skin) {
    const int axis = facet.axis();
    if (facet.is_sheet() ||
        (axis >= 0 && std::ranges::binary_search(grid.lines()[axis], facet.corners[0][axis])))
      continue;
    for_each_place(grid.cell_at(facet.bounds().min()), grid.cell_at(facet.bounds().max()),
                   [&](const Index3& cell) {
                     if (!passes_through(facet, grid.box(cell))) return;
                     passed[to_int(facet.kind)].insert(grid.node_id(cell));
                     if (facet.sheet != nullptr && facet.sheet->impedance >= 0)
                       lossy[grid.node_id(cell)] = facet.sheet;
                   });
  }
  return passed;
}

/// Calls `visit(first cell, ray)` for the ray through the centres of each row of cells along an axis.
template <class Visit>
void for_each_row(const RayCaster& caster, const Grid& grid, int axis, const Visit& visit) {
  for_each_place(Index3::Zero(), (grid.cells() - 1) * (1 - unit_step(axis)), [&](const Index3& first) {
    visit(first, caster.cast(axis, grid.box(first).center() +
                                       1e-7 * generic_direction().cwiseProduct(grid.widths(first))));
  });
}

/// The first cell whose centre is past a coordinate.
int first_past(const Grid& grid, int axis, double coordinate) {
  const int cell = grid.cell_along(axis, coordinate);
  return cell + (coordinate >= grid.lines()[axis][cell] +
                                   (0.5 + 1e-7 * generic_direction()[axis]) * grid.width(axis, cell)
                     ? 1
                     : 0);
}

void fill_media(const RayCaster& caster, Grid& grid) {
  for_each_row(caster, grid, 0, [&](Index3 cell, const Ray& ray) {
    ray.for_each_part(grid.lines()[0].front(), grid.lines()[0].back(),
                      [&](double from, double to, int medium) {
                        const int end = first_past(grid, 0, to);
                        for (cell.x() = first_past(grid, 0, from); cell.x() < end; ++cell.x())
                          grid.set_medium(cell, medium + 1);
                      });
  });
}

/// A wall between two cells' centres goes to the face between them, unless a cut cell follows it more
/// closely. Cut cells cannot follow a sheet, or a plate with a cell's centre on each side.
void place_walls(const RayCaster& caster, int axis, Grid& grid, std::vector<GridItem>& magnetic_sheets,
                 SheetFaces& sheets, GridWarnings& grid_warnings) {
  const auto is_cut = [&](const Index3& cell) {
    return grid.has_cell(cell) && grid.cut_cells.contains(grid.node_id(cell));
  };
  for_each_row(caster, grid, axis, [&](const Index3& first, const Ray& ray) {
    for (std::size_t k = 0; k < ray.crossings.size(); ++k) {
      const auto [at, facet] = ray.crossings[k];
      if (facet->kind == BoundaryTriangle::Kind::border && facet->sheet == nullptr) continue;
      const GridItem face{first + first_past(grid, axis, at) * unit_step(axis), axis};
      const Index3 own = first + grid.cell_along(axis, at) * unit_step(axis);
      if (facet->is_sheet() && facet->kind == BoundaryTriangle::Kind::magnetic) {
        magnetic_sheets.push_back({own, axis});
        continue;
      }
      const bool slim = k > 0 && first_past(grid, axis, ray.crossings[k - 1].at) == face.node[axis] &&
                        facet->kind == BoundaryTriangle::Kind::metal &&
                        ray.crossings[k - 1].facet->kind == BoundaryTriangle::Kind::metal &&
                        facet->normal().dot(ray.crossings[k - 1].facet->normal()) < -0.5;
      const bool plate = slim && ray.media[k] < 0;
      if (slim)
        grid_warnings.try_emplace(plate ? "Metal that is thinner than a cell becomes a sheet"
                                        : "A gap that is narrower than a cell may close",
                                  facet->corners[0]);
      const bool followed = at == grid.point(face.node)[axis]
                                ? is_cut(face.node) || is_cut(face.node - unit_step(axis))
                                : is_cut(own);
      if (facet->is_sheet() || facet->kind == BoundaryTriangle::Kind::border || plate || !followed)
        add_wall(*facet, face, grid, sheets);
    }
  });
}

/// Along each axis the media are in series, and across it side by side.
GridMedium mixture(const RayCaster& caster, const Grid& grid, const Index3& cell) {
  using Sums =
      Eigen::Array<double, 5, 1>;  // weight, eps, mu, sigma, and the scale of the first dispersion met
  constexpr int n = 4;
  const Box box = grid.box(cell);
  GridMedium mixed = grid.medium(cell);
  for (int axis = 0; axis < 3; ++axis) {
    Sums across = Sums::Zero();
    for (int k = 0; k < n * n; ++k) {
      // No two rays share a coordinate, so a flat border is seen in sixteen steps.
      const int column = k % n, row = k / n;
      const Vec3 share = (column + (row + 0.5) / n) / n * Vec3::Unit((axis + 1) % 3) +
                         (row + (n - column - 0.5) / n) / n * Vec3::Unit((axis + 2) % 3);
      Sums along = Sums::Zero();
      caster.cast(axis, box.min() + share.cwiseProduct(box.sizes()))
          .for_each_part(box.min()[axis], box.max()[axis], [&](double from, double to, int medium) {
            const GridMedium& m = grid.media[medium + 1];
            if (medium < 0) return;
            if (mixed.dispersion < 0) mixed.dispersion = m.dispersion;
            const double scale =
                m.dispersion >= 0 && m.dispersion == mixed.dispersion ? m.dispersion_scale[axis] : 0;
            along += (to - from) * Sums(1, 1 / m.eps[axis], m.nu[axis], m.sigma[axis] / square(m.eps[axis]),
                                        scale / square(m.eps[axis]));
          });
      if (along[0] > 0)
        across +=
            along[0] * Sums(1, along[0] / along[1], along[0] / along[2],
                            along[3] * along[0] / square(along[1]), along[4] * along[0] / square(along[1]));
    }
    if (across[0] == 0) continue;
    mixed.eps[axis] = across[1] / across[0];
    mixed.nu[axis] = across[0] / across[2];
    mixed.sigma[axis] = across[3] / across[0];
    mixed.dispersion_scale[axis] = across[4] / across[0];
  }
  return mixed;
}

void mix_media(const RayCaster& caster, const std::unordered_set<int>& bordering, Grid& grid) {
  std::vector<int> ids(bordering.begin(), bordering.end());
  std::erase_if(ids, [&](int id) { return grid.medium_of(grid.node_of(id)) == 0; });
  std::vector<GridMedium> mixed(ids.size());
  parallel_for(count_of(ids), [&](int i) { mixed[i] = mixture(caster, grid, grid.node_of(ids[i])); });
  for (std::size_t i = 0; i < ids.size(); ++i) {
    grid.set_medium(grid.node_of(ids[i]), count_of(grid.media));
    grid.media.push_back(mixed[i]);
  }
}

void make_port_contacts(const std::unordered_set<Face>& contact_faces, Grid& grid) {
  for (const auto& [id, wall] : grid.walls) {
    if (!contact_faces.contains(wall.face)) continue;
    for (const GridItem& edge : edges_around(grid.item(id))) {
      if (grid.sheet_edges.contains(grid.id(edge))) grid.shorten(edge, 0);
    }
  }
}

/// H along a sheet through the cells' centres vanishes if those cells have no reluctance for it.
void add_magnetic_sheets(const std::vector<GridItem>& sheets, Grid& grid) {
  std::map<std::pair<int, int>, int> made;
  for (const auto& [cell, axis] : sheets) {
    if (grid.medium_of(cell) == 0) continue;
    const auto [entry, is_new] = made.try_emplace({grid.medium_of(cell), axis}, count_of(grid.media));
    if (is_new) {
      GridMedium medium = grid.medium(cell);
      medium.nu = medium.nu.cwiseProduct(Vec3::Unit(axis));
      grid.media.push_back(medium);
    }
    grid.set_medium(cell, entry->second);
  }
}

}  // namespace

GridMedium diagonal_of(const Medium& medium) {
  return {medium.eps.diagonal(),
          medium.nu.diagonal(),
          medium.sigma.diagonal(),
          medium.magnetic_rate,
          medium.eps_r,
          medium.dispersion,
          medium.dispersion_scale.diagonal(),
          medium.eps_gain};
}

FilledGrid make_grid(const Case& description, const Domain& domain, GridLines lines) {
  check_memory(description, lines);
  Grid grid(std::move(lines), domain.mesh.unit);
  const RayCaster caster(snapped(boundary_triangles_of(domain), grid, rounding_slack(domain.mesh.bounds())));
  for (const Medium& medium : domain.media) grid.media.push_back(diagonal_of(medium));

  grid.admittances = domain.admittances;
  grid.pml_regions = domain.pml_regions;
  std::unordered_map<int, const Sheet*> lossy;
  SheetFaces sheets;
  auto passed = cells_passed(caster.facets(), grid, lossy);
  if (description.grid.conformal != Conformal::staircase)
    grid.cut_cells = std::move(passed[to_int(BoundaryTriangle::Kind::metal)]);
  for (const int cell : passed[to_int(BoundaryTriangle::Kind::magnetic)]) grid.cut_cells.erase(cell);
  fill_media(caster, grid);
  std::vector<GridItem> magnetic_sheets;
  GridWarnings grid_warnings;
  SheetRims rims;
  if (description.grid.conformal != Conformal::staircase) rims = find_sheet_rims(caster, grid);
  cut_sheets(rims, description.grid.conformal, grid, grid_warnings);
  for (int axis = 0; axis < 3; ++axis)
    place_walls(caster, axis, grid, magnetic_sheets, sheets, grid_warnings);
  cut_cells(caster, description.grid.conformal, lossy, grid, sheets);
  make_port_contacts(domain.contact_faces, grid);
  load_sheets(caster, sheets, grid);
  load_rims(rims, grid);
  enlarge_small_faces(grid);
  mix_media(caster, passed[to_int(BoundaryTriangle::Kind::border)], grid);
  add_magnetic_sheets(magnetic_sheets, grid);

  if (description.grid.conformal == Conformal::staircase)
    doubt_staircased_rims(caster.facets(), grid_warnings);
  std::vector<std::string> warnings = check_topology(grid, domain, caster.facets(), std::move(grid_warnings),
                                                     key_location(description, "grid"));
  return {std::move(grid), std::move(warnings), std::move(rims)};
}

}  // namespace barywave
