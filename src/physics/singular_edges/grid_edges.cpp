#include "physics/singular_edges/grid_edges.hpp"

#include <map>
#include <set>

#include "grid/fill.hpp"
#include "mesh/cut.hpp"
#include "physics/space/grid_space.hpp"

namespace barywave {
namespace {

/// Twice a patch's depth in square cells, so that slender ones have room too.
constexpr int margin = 6;

std::vector<Index3> cells_near(const Domain& source, const FaceFilter& ignored, const Grid& grid) {
  std::set<int> ids;
  const auto add_around = [&](const Vec3& from, const Vec3& to) {
    for_each_place(grid.cell_at(from.cwiseMin(to)) - margin, grid.cell_at(from.cwiseMax(to)) + margin,
                   [&](const Index3& cell) {
                     if (grid.medium(cell).nu.minCoeff() > 0 && !grid.cut_cells.contains(grid.node_id(cell)))
                       ids.insert(grid.node_id(cell));
                   });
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

/// The surfaces of the mesh of bricks. Faces that a sheet's rim crosses count as metal, but their own sides
/// are no sharp edges: `correct_grid_rims` corrects the true rim.
constexpr int metal_walls = 0;
constexpr int magnetic_walls = 1;
constexpr int rim_faces = 2;

/// The surface that a face of the grid belongs to; -1 for none.
int surface_of(const Grid& grid, const GridItem& face, const FaceFilter& ignored) {
  if (grid.rim_faces.contains(grid.id(face))) return rim_faces;
  const auto wall = grid.walls.find(grid.id(face));
  if (wall == grid.walls.end() || ignored(wall->second.face)) return -1;
  return wall->second.metal ? metal_walls : magnetic_walls;
}

Elements walled_bricks(const Grid& grid, const std::vector<Index3>& cells, const FaceFilter& ignored) {
  std::unordered_map<int, Node> nodes;
  Elements elements = bricks_of(grid, cells, nodes);
  elements.surfaces.resize(3);
  for (const Index3& cell : cells) {
    for (const GridItem& face : faces_of(cell)) {
      const int surface = surface_of(grid, face, ignored);
      if (surface < 0) continue;
      const Index3 u = unit_step((face.axis + 1) % 3), v = unit_step((face.axis + 2) % 3);
      const auto node = [&](const Index3& offset) { return nodes.at(grid.node_id(face.node + offset)); };
      elements.surfaces[surface].members.push_back(
          elements.facets.add(std::array{node(Index3::Zero()), node(u), node(u + v), node(v)}));
    }
  }
  return elements;
}

}  // namespace

EdgeCorrection correct_grid_edges(const Domain& source, const FaceFilter& ignored, Grid& grid) {
  const std::vector<Index3> cells = cells_near(source, ignored, grid);
  if (cells.empty()) return {};
  Table<Cell, Cell> renamed;
  Mesh mesh = build_mesh(walled_bricks(grid, cells, ignored), &renamed);
  std::vector<Face> sheets = mesh.surfaces[metal_walls].members;
  std::ranges::copy(mesh.surfaces[rim_faces].members, std::back_inserter(sheets));
  mesh = cut_along(std::move(mesh), sheets);
  Table<Face, bool> metal(mesh.face_cells.size(), false), is_wall = metal;
  for (const Face face : mesh.surfaces[metal_walls].members) metal[face] = is_wall[face] = true;
  for (const Face face : mesh.surfaces[magnetic_walls].members) is_wall[face] = true;
  for (const Face face : mesh.surfaces[rim_faces].members) metal[face] = true;

  std::vector<Medium> media;
  for (const GridMedium& m : grid.media)
    media.push_back({m.eps.asDiagonal(), m.nu.asDiagonal(), m.sigma.asDiagonal(), m.magnetic_rate, m.eps_r,
                     m.dispersion, m.dispersion_scale.asDiagonal(), m.eps_gain});
  Table<Cell, int> medium_of(cells.size());
  for (const Cell cell : renamed.ids()) medium_of[renamed[cell]] = grid.medium_of(cells[to_int(cell)]);
  Domain near = make_domain(std::move(mesh), std::move(metal), std::move(media), std::move(medium_of));
  near.wires = source.wires;
  const EdgeCorrection done = correct_sharp_edges(near, [&](Face face) { return !is_wall[face]; });

  for (std::size_t k = grid.media.size(); k < near.media.size(); ++k)
    grid.media.push_back(diagonal_of(near.media[k]));
  for (const Cell cell : renamed.ids()) grid.set_medium(cells[to_int(cell)], near.medium_of[renamed[cell]]);
  return done;
}

}  // namespace barywave
