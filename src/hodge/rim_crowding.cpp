#include "hodge/rim_crowding.hpp"

#include "hodge/rim_cells.hpp"

namespace barywave {
namespace {

/// The height of the metal in a cell on the face of a sheet, and in the cells that are stacked on it. `along`
/// is the direction of the sheet's rim.
double metal_height_in_mesh(const Domain& domain, Face face, Cell cell, const Vec3& along) {
  const Mesh& mesh = domain.mesh;
  Vec3 upwards = domain.dual.face_areas[face].normalized();
  if (upwards.dot(domain.dual.cell_centres[cell] - domain.dual.face_points[face]) < 0) upwards = -upwards;
  const auto level_of = [&](Signed<Face> other) {
    return upwards.dot(domain.dual.face_points[other.id()] - domain.dual.face_points[face]);
  };
  double height = 0;
  double fraction = 1;
  while (fraction > full_metal_fraction && cell != Cell::none) {
    const Signed<Face> top = std::ranges::max(mesh.cell_faces[cell], {}, level_of);
    if (level_of(top) <= height) break;
    fraction = metal_fraction(along.dot(domain.medium(cell).nu * along));
    height = fraction > full_metal_fraction ? level_of(top) : std::lerp(height, level_of(top), fraction);
    cell = mesh.across(top.id(), cell);
  }
  return height;
}

/// The cells around a mesh edge on the rim of a sheet, with sizes that follow from the positions of their
/// centres. `face` is the sheet's face at that edge.
RimCells cells_around_sheet_rim(const Domain& domain, Face face, Edge edge) {
  const Mesh& mesh = domain.mesh;
  const Vec3 along = mesh.vector(edge).normalized();
  const Vec3 normal = domain.dual.face_areas[face].normalized();
  const Vec3 to_centroid = domain.dual.face_points[face] - mesh.middle(edge);
  const Vec3 inwards = to_centroid - to_centroid.dot(along) * along;
  const auto offset_of = [&](Cell cell) -> Vec3 {
    return domain.dual.cell_centres[cell] - mesh.middle(edge);
  };

  // The centroid lies at a third of a triangle's height, and at half of a rectangle's.
  const bool is_triangle = mesh.face_nodes[face].size() == 3;
  const double widths_per_offset = is_triangle ? 3 : 2;
  RimCells cells{.inner_width = widths_per_offset * inwards.norm()};
  if (is_triangle) cells.triangle_base = mesh.vector(edge).norm();
  for (int side = 0; side < 2; ++side) {
    const Cell cell = mesh.face_cells[face][side];
    cells.heights[side] = 2 * std::abs(offset_of(cell).dot(normal));
    cells.metal_heights[side] = metal_height_in_mesh(domain, face, cell, along);
  }
  double factor_sum = 0;
  int cell_count = 0;
  for (const Cell cell : mesh.node_cells[mesh.edge_nodes[edge][0]]) {
    if (std::ranges::count(mesh.cell_nodes[cell], mesh.edge_nodes[edge][1]) == 0) continue;
    cells.outer_width =
        std::max(cells.outer_width, -widths_per_offset * offset_of(cell).dot(inwards.normalized()));
    // The sharp-edge correction leaves the reluctivity along the rim as it was.
    const Mat3& nu = domain.medium(cell).nu;
    factor_sum += (nu.trace() / along.dot(nu * along) - 1) / 2;
    ++cell_count;
  }
  // Among tetrahedra, the centres of the cells may all lie close to the plane that stands on the rim.
  constexpr double least_outer_width_ratio = 0.2;
  cells.outer_width = std::max(cells.outer_width, least_outer_width_ratio * cells.inner_width);
  cells.reluctivity_factor = factor_sum / cell_count;
  return cells;
}

}  // namespace

std::unordered_map<Edge, double> current_crowding_factors(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::unordered_map<Edge, int> walls;  // the number of sheet faces and boundary faces at each edge
  for (const Face face : mesh.faces()) {
    if (!domain.sheets.contains(face) && !mesh.on_boundary(face)) continue;
    for (const Signed<Edge> edge : mesh.face_edges[face]) ++walls[edge.id()];
  }
  std::unordered_map<Edge, double> factors;
  RimCrowding crowding;
  for (const auto& [face, sheet] : domain.sheets) {
    if (!sheet.crowding) continue;
    for (const Signed<Edge> edge : mesh.face_edges[face]) {
      if (walls[edge.id()] > 1) continue;
      factors[edge.id()] = crowding.factor(sheet, cells_around_sheet_rim(domain, face, edge.id()));
    }
  }
  return factors;
}

}  // namespace barywave
