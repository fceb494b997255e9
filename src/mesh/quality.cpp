#include "mesh/quality.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

/// The volume spanned by the unit vectors of a corner's edges; negative where the corner is turned inside
/// out.
double scaled_jacobian(const Corner& corner) {
  if (corner.arms.size() < 3 || !(corner.volume > 0)) return 0;
  Mat3 gram = Mat3::Zero();
  Mat3 moment = Mat3::Zero();
  for (const CornerEdge& edge : corner.arms) {
    gram += edge.half * edge.half.transpose() / edge.half.squaredNorm();
    moment += edge.dual_area * edge.half.transpose();
  }
  const double spanned = std::sqrt(std::max(gram.determinant(), 0.0));
  return moment.determinant() > 0 ? spanned : -spanned;
}

/// The scaled Jacobian of a cell's worst corner.
double cell_quality(const Mesh& mesh, const Dual& dual, Cell cell) {
  double worst = 1;
  for (const Node node : mesh.cell_nodes[cell])
    worst = std::min(worst, scaled_jacobian(corner_of(mesh, dual, cell, node)));
  return worst;
}

/// The nodes that smoothing must not move, because they define the geometry.
Table<Node, bool> pinned_nodes(const Mesh& mesh) {
  Table<Node, bool> pinned(mesh.points.size(), false);
  const auto pin = [&](Face face) {
    for (const Node node : mesh.face_nodes[face]) pinned[node] = true;
  };
  for (const Face face : mesh.faces()) {
    if (mesh.on_boundary(face)) pin(face);
  }
  for (const Group<Face>& surface : mesh.surfaces) {
    for (const Face face : surface.members) {
      if (face != Face::none) pin(face);
    }
  }
  for (const Group<Cell>& region : mesh.regions) {
    Table<Cell, bool> inside(mesh.shapes.size(), false);
    for (const Cell cell : region.members) inside[cell] = true;
    for (const Face face : mesh.faces()) {
      if (!mesh.on_boundary(face) && inside[mesh.face_cells[face][0]] != inside[mesh.face_cells[face][1]])
        pin(face);
    }
  }
  return pinned;
}

Table<Cell, double> cell_qualities(const Mesh& mesh, const Dual& dual) {
  Table<Cell, double> qualities(mesh.shapes.size());
  parallel_for<Cell>(count_of(qualities),
                     [&](Cell cell) { qualities[cell] = cell_quality(mesh, dual, cell); });
  return qualities;
}

/// Restores the positions `before` for the nodes of every cell whose quality is below `min_quality`. That may
/// spoil a neighbouring cell, so it is repeated until nothing changes.
void undo_harmful_moves(Mesh& mesh, const Table<Node, Vec3>& before, double min_quality) {
  bool undone = true;
  while (undone) {
    undone = false;
    const Table<Cell, double> qualities = cell_qualities(mesh, barycentric_dual(mesh));
    for (const Cell cell : mesh.cells()) {
      if (qualities[cell] >= min_quality) continue;
      for (const Node node : mesh.cell_nodes[cell]) {
        if (mesh.points[node] != before[node]) undone = true;
        mesh.points[node] = before[node];
      }
    }
  }
}

}  // namespace

Quality assess(const Mesh& mesh, const Dual& dual) {
  Quality quality;
  const Table<Cell, double> qualities = cell_qualities(mesh, dual);
  for (const Shape shape : mesh.shapes) ++quality.counts[shape];
  quality.worst_cell = static_cast<Cell>(std::ranges::min_element(qualities) - qualities.begin());
  quality.worst_corner = qualities[quality.worst_cell];
  constexpr double flat_corner_jacobian = 1e-7;  // A corner at or below this counts as flat.
  if (!(quality.worst_corner > flat_corner_jacobian)) {
    throw TangledMesh(fmt::format("{}: the cell at {} is flat or tangled.", mesh.origin,
                                  mesh.unit.text(dual.cell_centres[quality.worst_cell])));
  }
  for (const Edge edge : mesh.edges()) {
    quality.shortest_edge = std::min(quality.shortest_edge, mesh.vector(edge).norm());
    quality.longest_edge = std::max(quality.longest_edge, mesh.vector(edge).norm());
  }
  return quality;
}

Mesh smoothed(Mesh mesh, int passes) {
  if (passes == 0) return mesh;
  const Table<Node, bool> pinned = pinned_nodes(mesh);
  // No cell may become worse than half the quality of the worst original cell.
  const double min_quality = std::ranges::min(cell_qualities(mesh, barycentric_dual(mesh))) / 2;
  for (int pass = 0; pass < passes; ++pass) {
    const Table<Node, Vec3> before = mesh.points;
    Table<Node, Vec3> offset_sum(before.size(), Vec3::Zero());
    Table<Node, int> neighbours(before.size(), 0);
    for (const auto& [a, b] : mesh.edge_nodes) {
      offset_sum[a] += before[b] - before[a];
      offset_sum[b] += before[a] - before[b];
      ++neighbours[a];
      ++neighbours[b];
    }
    // Move half-way to the neighbours' mean. Moving the whole way would turn a zigzag into its mirror image.
    for (const Node node : mesh.nodes()) {
      if (!pinned[node]) mesh.points[node] += offset_sum[node] / (2 * neighbours[node]);
    }
    undo_harmful_moves(mesh, before, min_quality);
  }
  return mesh;
}

}  // namespace barywave
