#include "mesh/quality.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

/// The volume spanned by the unit vectors of a corner's edges; negative where the corner is turned inside
/// out.
double corner_measure(const Corner& corner) {
  if (corner.arms.size() < 3 || !(corner.volume > 0)) return 0;
  Mat3 gram = Mat3::Zero();
  Mat3 moment = Mat3::Zero();
  for (const CornerEdge& arm : corner.arms) {
    gram += arm.half * arm.half.transpose() / arm.half.squaredNorm();
    moment += arm.dual_area * arm.half.transpose();
  }
  const double spanned = std::sqrt(std::max(gram.determinant(), 0.0));
  return moment.determinant() > 0 ? spanned : -spanned;
}

double cell_measure(const Mesh& mesh, const Dual& dual, Cell cell) {
  double worst = 1;
  for (const Node node : mesh.cell_nodes[cell])
    worst = std::min(worst, corner_measure(corner_of(mesh, dual, cell, node)));
  return worst;
}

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

Table<Cell, double> cell_measures(const Mesh& mesh, const Dual& dual) {
  Table<Cell, double> measures(mesh.shapes.size());
  parallel_for<Cell>(count_of(measures), [&](Cell cell) { measures[cell] = cell_measure(mesh, dual, cell); });
  return measures;
}

/// Puts back the nodes of every cell whose measure is under `floor`, until there is none.
void undo_harm(Mesh& mesh, const Table<Node, Vec3>& before, double floor) {
  for (bool undone = true; undone;) {
    undone = false;
    const Table<Cell, double> measures = cell_measures(mesh, barycentric_dual(mesh));
    for (const Cell cell : mesh.cells()) {
      if (measures[cell] >= floor) continue;
      for (const Node node : mesh.cell_nodes[cell]) {
        undone = undone || mesh.points[node] != before[node];
        mesh.points[node] = before[node];
      }
    }
  }
}

}  // namespace

Quality assess(const Mesh& mesh, const Dual& dual) {
  Quality quality;
  const Table<Cell, double> measures = cell_measures(mesh, dual);
  for (const Shape shape : mesh.shapes) ++quality.counts[shape];
  quality.worst_cell = static_cast<Cell>(std::ranges::min_element(measures) - measures.begin());
  quality.worst_corner = measures[quality.worst_cell];
  if (!(quality.worst_corner > 1e-7)) {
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
  const double floor = std::ranges::min(cell_measures(mesh, barycentric_dual(mesh))) / 2;
  for (int pass = 0; pass < passes; ++pass) {
    const Table<Node, Vec3> before = mesh.points;
    Table<Node, Vec3> pull(before.size(), Vec3::Zero());
    Table<Node, int> neighbours(before.size(), 0);
    for (const auto& [a, b] : mesh.edge_nodes) {
      pull[a] += before[b] - before[a];
      pull[b] += before[a] - before[b];
      ++neighbours[a];
      ++neighbours[b];
    }
    // Half the way: the whole way would only mirror a zigzag.
    for (const Node node : mesh.nodes()) {
      if (!pinned[node]) mesh.points[node] += pull[node] / (2 * neighbours[node]);
    }
    undo_harm(mesh, before, floor);
  }
  return mesh;
}

}  // namespace barywave
