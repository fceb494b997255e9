#include "grid/fill.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/machine.hpp"
#include "grid/cell_media.hpp"
#include "grid/cut_cells.hpp"
#include "grid/cut_sheets.hpp"
#include "grid/lines.hpp"
#include "grid/topology_check.hpp"
#include "grid/walls.hpp"

namespace barywave {
namespace {

/// The memory of a run for each node: six field components, and 8 bytes for the grid and the coefficients.
constexpr int bytes_per_node_float32 = 32;
constexpr int bytes_per_node_float64 = 56;

/// The ids of edges, three for each node, must fit in a 32-bit integer.
constexpr double most_grid_nodes = 7e8;

/// A cell is shrunk by this fraction on each side for the overlap test, so that touching it does not count.
constexpr double overlap_margin = 1e-9;

void check_memory(const GridLines& lines, Precision precision, const std::string& where) {
  const double nodes = static_cast<double>(lines[0].size()) * static_cast<double>(lines[1].size()) *
                       static_cast<double>(lines[2].size());
  const double bytes =
      nodes * (precision == Precision::float32 ? bytes_per_node_float32 : bytes_per_node_float64);
  if (bytes > usable_memory() || nodes > most_grid_nodes) {
    bad_input(
        "{}: {} x {} x {} cells need {} of memory, and there are {}; the most is 7e8 cells. Raise grid.size.",
        where, lines[0].size() - 1, lines[1].size() - 1, lines[2].size() - 1,
        format_with_si_prefix(bytes, "B", 3), format_with_si_prefix(usable_memory(), "B", 3));
  }
}

/// Moves each coordinate that is within `tolerance` of a grid line onto that line. Later steps can then
/// compare coordinates with lines exactly.
std::vector<BoundaryTriangle> snapped_to_lines(std::vector<BoundaryTriangle> triangles, const Grid& grid,
                                               double tolerance) {
  for (BoundaryTriangle& triangle : triangles) {
    for (Vec3& corner : triangle.corners) {
      const Box box = grid.box(grid.cell_at(corner));
      for (int axis = 0; axis < 3; ++axis) {
        const double nearest = corner[axis] < box.center()[axis] ? box.min()[axis] : box.max()[axis];
        if (std::abs(corner[axis] - nearest) <= tolerance) corner[axis] = nearest;
      }
    }
  }
  return triangles;
}

/// Whether the projections of a triangle and a box on a direction are disjoint.
bool are_separated_along(const Vec3& direction, const BoundaryTriangle& triangle, const Box& box) {
  const Vec3 projections(direction.dot(triangle.corners[0] - box.center()),
                         direction.dot(triangle.corners[1] - box.center()),
                         direction.dot(triangle.corners[2] - box.center()));
  const double half_extent = (0.5 - overlap_margin) * direction.cwiseAbs().dot(box.sizes());
  return projections.minCoeff() > half_extent || projections.maxCoeff() < -half_extent;
}

/// Whether a triangle passes through the inside of a box, by the separating axis theorem.
bool passes_through(const BoundaryTriangle& triangle, const Box& box) {
  if (are_separated_along(triangle.normal(), triangle, box)) return false;
  for (int axis = 0; axis < 3; ++axis) {
    if (are_separated_along(Vec3::Unit(axis), triangle, box)) return false;
    for (int k = 0; k < 3; ++k) {
      const Vec3 side = triangle.corners[k] - triangle.corners[(k + 1) % 3];
      if (are_separated_along(Vec3::Unit(axis).cross(side), triangle, box)) return false;
    }
  }
  return true;
}

/// The ids of the cells whose inside a surface passes through. Walls of zero thickness are not counted.
struct CrossedCells {
  std::array<std::unordered_set<int>, 3> by_kind;
  LossyWalls lossy_walls;

  std::unordered_set<int>& of(BoundaryTriangle::Kind kind) { return by_kind[to_int(kind)]; }
};

CrossedCells find_crossed_cells(const std::vector<BoundaryTriangle>& triangles, const Grid& grid) {
  CrossedCells crossed;
  for (const BoundaryTriangle& triangle : triangles) {
    const int axis = triangle.axis();
    const bool is_in_grid_plane =
        axis >= 0 && std::ranges::binary_search(grid.lines()[axis], triangle.corners[0][axis]);
    if (triangle.is_sheet() || is_in_grid_plane) continue;
    const bool is_lossy = triangle.sheet != nullptr && triangle.sheet->impedance >= 0;
    const Box bounds = triangle.bounds();
    for_each_grid_index(grid.cell_at(bounds.min()), grid.cell_at(bounds.max()), [&](const Index3& cell) {
      if (!passes_through(triangle, grid.box(cell))) return;
      crossed.of(triangle.kind).insert(grid.node_id(cell));
      if (is_lossy) crossed.lossy_walls[grid.node_id(cell)] = triangle.sheet;
    });
  }
  return crossed;
}

/// The surface impedance of a curved wall differs a little from one cut face to the next. At high
/// frequency the errors average out, but near DC the current favours the least resistive faces.
void warn_of_penetrated_walls(const LossyWalls& walls, const Grid& grid, GridWarnings& warnings) {
  for (const auto& [cell, sheet] : walls) {
    if (!sheet->is_penetrated) continue;
    warnings.try_emplace(
        "Curved metal that is thinner than its skin depth can have far too little resistance",
        grid.box(grid.node_of(cell)).center());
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
          medium.band_centre_eps_ratio};
}

FilledGrid make_grid(const Domain& domain, GridLines lines, Conformal treatment, Precision precision,
                     const std::string& where) {
  check_memory(lines, precision, where);
  Grid grid(std::move(lines), domain.mesh.unit);
  const double tolerance = coordinate_tolerance(domain.mesh.bounds());
  const RayCaster caster(snapped_to_lines(boundary_triangles_of(domain), grid, tolerance));
  for (const Medium& medium : domain.media) grid.media.push_back(diagonal_of(medium));
  grid.admittances = domain.admittances;
  grid.pml_regions = domain.pml_regions;

  // Classify the cells. One that a magnetic wall crosses is never conformal.
  const bool is_conformal = treatment != Conformal::staircase;
  CrossedCells crossed = find_crossed_cells(caster.triangles(), grid);
  if (is_conformal) grid.cut_cells = std::move(crossed.of(BoundaryTriangle::Kind::metal));
  for (const int cell : crossed.of(BoundaryTriangle::Kind::magnetic)) grid.cut_cells.erase(cell);
  assign_media_by_cell_centres(caster, grid);

  // Place the metal, which gives the length of each edge and the area of each face that lie outside it.
  GridWarnings grid_warnings;
  SheetRims rims;
  if (is_conformal) rims = find_sheet_rims(caster, grid);
  cut_sheets(rims, treatment, grid, grid_warnings);
  PlacedWalls walls = place_walls(caster, grid, grid_warnings);
  apply_cut_cells(caster, treatment, crossed.lossy_walls, grid, walls.sheet_faces);
  make_port_contacts(domain.contact_faces, grid);

  // These steps depend on the free lengths and areas.
  add_sheet_loadings(caster, walls.sheet_faces, grid);
  add_rim_loadings(rims, grid);
  enlarge_small_faces(grid);

  average_media_at_interfaces(caster, crossed.of(BoundaryTriangle::Kind::interior), grid);
  add_magnetic_sheets(walls.magnetic_sheets, grid);

  warn_of_penetrated_walls(crossed.lossy_walls, grid, grid_warnings);
  if (!is_conformal) warn_of_staircased_rims(caster.triangles(), grid_warnings);
  std::vector<std::string> warnings =
      check_topology(grid, domain, caster.triangles(), std::move(grid_warnings), where);
  return {std::move(grid), std::move(warnings), std::move(rims)};
}

}  // namespace barywave
