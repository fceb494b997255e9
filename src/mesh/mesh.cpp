#include "mesh/mesh.hpp"

#include <algorithm>

namespace barywave {

Box Mesh::bounds() const {
  Box box;
  for (const Vec3& point : points) box.extend(point);
  return box;
}

Box Mesh::bounds(Cell cell) const {
  Box box;
  for (const Node node : cell_nodes[cell]) box.extend(points[node]);
  return box;
}

void link_nodes_to_cells(Mesh& mesh) {
  mesh.node_cells = group_by<Node, Cell>(count_of(mesh.points), [&](const auto& emit) {
    for (const Cell cell : mesh.cells()) {
      for (const Node node : mesh.cell_nodes[cell]) emit(node, cell);
    }
  });
}

std::vector<Signed<Edge>> edges_of(const Mesh& mesh, Cell cell) {
  const auto nodes = mesh.cell_nodes[cell];
  std::vector<std::pair<int, Signed<Edge>>> ranked;
  ranked.reserve(12);
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    for (const Signed<Edge> edge : mesh.face_edges[face.id()]) {
      if (edge.sign() != face.sign()) continue;  // The cell's other face at this edge lists it.
      const int a = index_of(nodes, mesh.edge_nodes[edge.id()][0]);
      const int b = index_of(nodes, mesh.edge_nodes[edge.id()][1]);
      ranked.emplace_back(std::min(a, b) * count_of(nodes) + std::max(a, b), Signed(edge.id(), b - a));
    }
  }
  std::ranges::sort(ranked, {}, [](const auto& entry) { return entry.first; });
  std::vector<Signed<Edge>> edges;
  edges.reserve(ranked.size());
  for (const auto& entry : ranked) edges.push_back(entry.second);
  return edges;
}

std::vector<Node> outward_loop(const Mesh& mesh, Signed<Face> face) {
  const auto nodes = mesh.face_nodes[face.id()];
  std::vector<Node> loop(nodes.begin(), nodes.end());
  if (face.sign() < 0) std::ranges::reverse(loop);
  return loop;
}

}  // namespace barywave
