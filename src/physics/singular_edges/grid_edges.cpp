#include "physics/singular_edges/grid_edges.hpp"

#include <map>
#include <set>

#include "grid/fill.hpp"
#include "mesh/cut.hpp"
#include "physics/space/grid_space.hpp"
#include "physics/thin_layers/mixed_media.hpp"
#include "physics/thin_layers/thin_layers.hpp"

namespace barywave {
namespace {

/// The cells to copy on each side of an edge. It is twice the depth of a calibration patch, since a patch of
/// slender cells takes more rings.
constexpr int grid_edge_margin = 6;

std::vector<Index3> cells_near_sharp_edges(const Domain& source, const FaceFilter& ignored,
                                           const Grid& grid) {
  std::set<int> ids;
  const auto add_if_whole = [&](const Index3& cell) {
    const bool holds_fields = grid.medium(cell).nu.minCoeff() > 0;
    if (holds_fields && !grid.cut_cells.contains(grid.node_id(cell))) ids.insert(grid.node_id(cell));
  };
  const auto add_around = [&](const Vec3& from, const Vec3& to) {
    for_each_grid_index(grid.cell_at(from.cwiseMin(to)) - grid_edge_margin,
                        grid.cell_at(from.cwiseMax(to)) + grid_edge_margin, add_if_whole);
  };
  for (const SharpEdge& sharp_edge : find_sharp_edges(source, ignored)) {
    for (const SharpEdgeSegment& edge : sharp_edge)
      add_around(source.mesh.points[edge.from], source.mesh.points[edge.to]);
  }
  for (const Wire& wire : source.wires) add_around(to_vec(wire.from), to_vec(wire.to));
  std::vector<Index3> cells;
  cells.reserve(ids.size());
  for (const int id : ids) cells.push_back(grid.node_of(id));
  return cells;
}

/// The indices of the surface groups in the mesh of bricks. Faces that a sheet's rim crosses count as metal,
/// but their own sides are not sharp edges: `correct_grid_rims` corrects the true rim.
constexpr int brick_metal_walls = 0;
constexpr int brick_magnetic_walls = 1;
constexpr int brick_rim_faces = 2;

/// The surface that a face of the grid belongs to; -1 for none.
int brick_surface_of(const Grid& grid, const GridItem& face, const FaceFilter& ignored) {
  if (grid.rim_faces.contains(grid.id(face))) return brick_rim_faces;
  const auto wall = grid.walls.find(grid.id(face));
  if (wall == grid.walls.end() || ignored(wall->second.face)) return -1;
  return wall->second.metal ? brick_metal_walls : brick_magnetic_walls;
}

Elements bricks_with_walls(const Grid& grid, const std::vector<Index3>& cells, const FaceFilter& ignored) {
  std::unordered_map<int, Node> nodes;
  Elements elements = bricks_of(grid, cells, nodes);
  elements.surfaces.resize(3);
  for (const Index3& cell : cells) {
    for (const GridItem& face : faces_of(cell)) {
      const int surface = brick_surface_of(grid, face, ignored);
      if (surface < 0) continue;
      const Index3 u = unit_step((face.axis + 1) % 3);
      const Index3 v = unit_step((face.axis + 2) % 3);
      const auto node = [&](const Index3& offset) { return nodes.at(grid.node_id(face.node + offset)); };
      const int facet = elements.facets.add(std::array{node(Index3::Zero()), node(u), node(u + v), node(v)});
      elements.surfaces[surface].members.push_back(facet);
    }
  }
  return elements;
}

Medium medium_of_grid(const GridMedium& medium) {
  return {medium.eps.asDiagonal(),
          medium.nu.asDiagonal(),
          medium.sigma.asDiagonal(),
          medium.magnetic_rate,
          medium.eps_r,
          medium.dispersion,
          medium.dispersion_scale.asDiagonal(),
          medium.band_centre_eps_ratio};
}

/// Gives mixed media to the cells into which thin layers reach, except those of `skipped`.
void mix_thin_layers(const ThinLayers& layers, const std::vector<Index3>& skipped, Grid& grid) {
  std::unordered_set<int> skipped_ids;
  for (const Index3& cell : skipped) skipped_ids.insert(grid.node_id(cell));
  std::map<std::pair<int, MediumKey>, int> known;
  for_each_grid_index(Index3::Zero(), grid.cells() - 1, [&](const Index3& cell) {
    const bool holds_fields = grid.medium(cell).nu.minCoeff() > 0;
    if (!holds_fields || skipped_ids.contains(grid.node_id(cell)) || !layers.reach_into(grid.box(cell)))
      return;
    const Medium host = medium_of_grid(grid.medium(cell));
    const std::optional<Medium> mixed = mixed_medium(layers, convex_shape_of(grid.box(cell)), host);
    if (!mixed) return;
    const auto [entry, is_new] =
        known.try_emplace({grid.medium_of(cell), key_of(*mixed)}, count_of(grid.media));
    if (is_new) grid.media.push_back(diagonal_of(*mixed));
    grid.set_medium(cell, entry->second);
  });
}

}  // namespace

EdgeCorrection correct_grid_edges(const Domain& source, const FaceFilter& ignored, Grid& grid) {
  const std::vector<Index3> cells = cells_near_sharp_edges(source, ignored, grid);
  if (source.thin_layers) mix_thin_layers(*source.thin_layers, cells, grid);
  if (cells.empty()) return {};
  Table<Cell, Cell> cell_in_mesh;
  Mesh mesh = build_mesh(bricks_with_walls(grid, cells, ignored), &cell_in_mesh);
  std::vector<Face> sheets = mesh.surfaces[brick_metal_walls].members;
  std::ranges::copy(mesh.surfaces[brick_rim_faces].members, std::back_inserter(sheets));
  mesh = cut_along(std::move(mesh), sheets);
  Table<Face, bool> metal(mesh.face_cells.size(), false);
  Table<Face, bool> is_wall = metal;
  for (const Face face : mesh.surfaces[brick_metal_walls].members) {
    metal[face] = true;
    is_wall[face] = true;
  }
  for (const Face face : mesh.surfaces[brick_magnetic_walls].members) is_wall[face] = true;
  for (const Face face : mesh.surfaces[brick_rim_faces].members) metal[face] = true;

  std::vector<Medium> media;
  for (const GridMedium& medium : grid.media) media.push_back(medium_of_grid(medium));
  Table<Cell, int> medium_of(cells.size());
  for (const Cell cell : cell_in_mesh.ids())
    medium_of[cell_in_mesh[cell]] = grid.medium_of(cells[to_int(cell)]);
  Domain bricks = make_domain(std::move(mesh), std::move(metal), std::move(media), std::move(medium_of));
  bricks.wires = source.wires;
  bricks.thin_layers = source.thin_layers;
  const EdgeCorrection summary = correct_sharp_edges(bricks, [&](Face face) { return !is_wall[face]; });

  for (std::size_t k = grid.media.size(); k < bricks.media.size(); ++k)
    grid.media.push_back(diagonal_of(bricks.media[k]));
  for (const Cell cell : cell_in_mesh.ids())
    grid.set_medium(cells[to_int(cell)], bricks.medium_of[cell_in_mesh[cell]]);
  return summary;
}

}  // namespace barywave
