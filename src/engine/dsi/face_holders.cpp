#include "engine/dsi/face_holders.hpp"

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// The first corner of each lossless hexahedron whose matrix is diagonal, and `Node::none` for other cells.
std::vector<Node> first_corners_of_bricks(const Domain& domain, const Layers& layers,
                                          const SymmetricOperators& operators) {
  const Mesh& mesh = domain.mesh;
  std::vector<Node> corners(mesh.shapes.size(), Node::none);
  parallel_for<Cell>(count_of(corners), [&](Cell cell) {
    if (mesh.shapes[cell] != Shape::hexahedron || domain.medium(cell).magnetic_rate > 0) return;
    const Matrix matrix = operators.cells.matrix(to_int(cell));
    const bool belongs_to_this_rank = matrix.size() > 0;
    if (!belongs_to_this_rank || !matrix.isDiagonal(0)) return;
    corners[to_int(cell)] =
        std::ranges::min(mesh.cell_nodes[cell], {}, [&](Node node) { return layers.nodes[node]; });
  });
  // The networks of a sheet with two currents read and drive all the faces of the cells beside it.
  for (const auto& [face, sheet] : domain.sheets) {
    if (sheet.odd_admittance < 0) continue;
    for (const Cell cell : mesh.face_cells[face]) corners[to_int(cell)] = Node::none;
  }
  return corners;
}

}  // namespace

std::vector<std::optional<Cell>> find_face_holders(const Domain& domain, const Layers& layers,
                                                   const SymmetricOperators& operators) {
  const Mesh& mesh = domain.mesh;
  const std::vector<Node> corners = first_corners_of_bricks(domain, layers, operators);
  const auto is_brick = [&](Cell cell) { return corners[to_int(cell)] != Node::none; };
  const auto is_metal = [&](Signed<Edge> edge) -> bool { return domain.metal_edges[edge.id()]; };
  std::vector<std::optional<Cell>> holders(mesh.face_cells.size());
  parallel_for<Face>(count_of(holders), [&](Face face) {
    const auto [inner, outer] = mesh.face_cells[face];
    if (!is_brick(inner) || (outer != Cell::none && !is_brick(outer))) return;
    if (std::ranges::all_of(mesh.face_edges[face], is_metal)) {
      holders[to_int(face)] = Cell::none;
      return;
    }
    if (outer == Cell::none) return;
    const auto is_at_first_corner = [&](Cell cell) {
      return std::ranges::count(mesh.face_nodes[face], corners[to_int(cell)]) > 0;
    };
    holders[to_int(face)] = is_at_first_corner(inner) ? inner : outer;
  });
  return holders;
}

}  // namespace barywave
