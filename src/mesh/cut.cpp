#include "mesh/cut.hpp"

#include <map>
#include <set>

#include "core/disjoint_sets.hpp"
#include "mesh/conductors.hpp"

namespace barywave {
namespace {

/// Detaches an interior face from its second cell, and gives that cell a duplicate whose normal points out of
/// it. Returns the duplicate.
Face split_face(Mesh& mesh, Face face) {
  const Cell cell = std::exchange(mesh.face_cells[face][1], Cell::none);
  const std::vector<Node> loop = outward_loop(mesh, {face, -1});
  const int n = count_of(loop);
  std::vector<Signed<Edge>> loop_edges;
  for (int k = 0; k < n; ++k) {
    // The node loop is reversed, so its edge k is edge n - 2 - k (modulo n) of the original, run backwards.
    const Signed<Edge> edge = mesh.face_edges[face][(2 * n - 2 - k) % n];
    loop_edges.emplace_back(edge.id(), -edge.sign());
  }
  mesh.face_nodes.add(loop);
  mesh.face_edges.add(loop_edges);
  const Face duplicate = mesh.face_cells.add({cell, Cell::none});
  for (Signed<Face>& side : mesh.cell_faces[cell]) {
    if (side.id() == face) side = {duplicate, 1};
  }
  if (mesh.patches.contains(face)) mesh.patches[duplicate] = SurfacePatch(mesh.patches[face]);
  return duplicate;
}

/// Groups the cells round a node or an edge into the sets that are still connected after the faces were
/// split. `is_incident(face)` says whether a face contains that node or edge. For an edge, `node` is one of
/// its ends.
template <class IsIncident>
std::vector<std::vector<Cell>> connected_cell_sets(const Mesh& mesh, Node node,
                                                   const IsIncident& is_incident) {
  const auto cells = mesh.node_cells[node];
  DisjointSets joined(count_of(cells));
  std::set<int> members;
  for (int i = 0; i < count_of(cells); ++i) {
    for (const Signed<Face> face : mesh.cell_faces[cells[i]]) {
      if (!is_incident(face.id())) continue;
      members.insert(i);
      if (!mesh.on_boundary(face.id())) joined.join(i, index_of(cells, mesh.across(face.id(), cells[i])));
    }
  }
  std::map<int, std::vector<Cell>> by_root;
  for (const int i : members) by_root[joined.root(i)].push_back(cells[i]);
  std::vector<std::vector<Cell>> result;
  result.reserve(by_root.size());
  for (auto& entry : by_root) result.push_back(std::move(entry.second));
  return result;
}

/// Gives each connected set of cells round an edge, except the first, its own copy of the edge.
void split_edge(Mesh& mesh, Edge edge) {
  const auto ends = mesh.edge_nodes[edge];
  const auto sets = connected_cell_sets(mesh, ends[0], [&](Face face) {
    return std::ranges::any_of(mesh.face_edges[face], [&](Signed<Edge> side) { return side.id() == edge; });
  });
  for (std::size_t k = 1; k < sets.size(); ++k) {
    const Edge copy = mesh.edge_nodes.add(ends);
    for (const Cell cell : sets[k]) {
      for (const Signed<Face> face : mesh.cell_faces[cell]) {
        for (Signed<Edge>& side : mesh.face_edges[face.id()]) {
          if (side.id() == edge) side = {copy, side.sign()};
        }
      }
    }
  }
}

/// Gives each connected set of cells round a node, except the first, its own copy of the node.
void split_node(Mesh& mesh, Node node) {
  const auto sets = connected_cell_sets(
      mesh, node, [&](Face face) { return std::ranges::count(mesh.face_nodes[face], node) > 0; });
  for (std::size_t k = 1; k < sets.size(); ++k) {
    const Node copy = mesh.points.add(Vec3(mesh.points[node]));
    const Node original = original_of(mesh, node);
    mesh.copied_from[copy] = original;
    for (const Cell cell : sets[k]) {
      std::ranges::replace(mesh.cell_nodes[cell], node, copy);
      for (const Signed<Face> face : mesh.cell_faces[cell]) {
        std::ranges::replace(mesh.face_nodes[face.id()], node, copy);
        for (const Signed<Edge> side : mesh.face_edges[face.id()])
          std::ranges::replace(mesh.edge_nodes[side.id()], node, copy);
      }
    }
  }
}

}  // namespace

Mesh cut_along(Mesh mesh, const std::vector<Face>& faces) {
  std::set<Edge> edges;
  std::set<Node> nodes;
  std::unordered_map<Face, Face> duplicates;
  for (const Face face : faces) {
    if (mesh.on_boundary(face)) continue;
    for (const Signed<Edge> edge : mesh.face_edges[face]) edges.insert(edge.id());
    for (const Node node : mesh.face_nodes[face]) nodes.insert(node);
    duplicates[face] = split_face(mesh, face);
  }
  if (duplicates.empty()) return mesh;
  for (const Edge edge : edges) split_edge(mesh, edge);
  for (const Node node : nodes) split_node(mesh, node);
  link_nodes_to_cells(mesh);
  for (Group<Face>& surface : mesh.surfaces) {
    for (const Face face : std::vector(surface.members)) {
      if (duplicates.contains(face)) surface.members.push_back(duplicates[face]);
    }
  }
  return mesh;
}

}  // namespace barywave
