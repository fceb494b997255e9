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

Cell copy_cell(const Mesh& mesh, Cell cell, const std::function<Node(Node)>& rename, Elements& elements) {
  const auto renamed = [&](std::vector<Node> nodes) {
    for (Node& node : nodes) node = rename(node);
    return nodes;
  };
  if (mesh.shapes[cell] != Shape::polyhedron)
    return elements.add(mesh.shapes[cell],
                        renamed({mesh.cell_nodes[cell].begin(), mesh.cell_nodes[cell].end()}));
  std::vector<std::vector<Node>> loops;
  for (const Signed<Face> face : mesh.cell_faces[cell]) loops.push_back(renamed(outward_loop(mesh, face)));
  return elements.add_polyhedron(loops);
}

Elements elements_of(const Mesh& mesh, std::vector<Face>* faces) {
  Elements elements;
  elements.origin = mesh.origin;
  elements.unit = mesh.unit;
  elements.allows_tangled_cells = mesh.allows_tangled_cells;
  elements.points = mesh.points;
  elements.regions = mesh.regions;
  elements.thin_solids = mesh.thin_solids;
  elements.patches_from_cad = mesh.patches_from_cad;
  for (const Cell cell : mesh.cells()) copy_cell(mesh, cell, std::identity(), elements);
  std::unordered_map<Face, int> facets;
  // Returns the facet of a face, and creates it on first use. `Face::none` gets a facet that matches no cell.
  const auto facet_of = [&](Face face) {
    const auto [entry, is_new] = facets.try_emplace(face, count_of(facets));
    if (!is_new) return entry->second;
    static const std::array<Node, 3> degenerate_facet{};
    elements.facets.add(face == Face::none ? degenerate_facet : mesh.face_nodes[face]);
    elements.facet_patches.push_back(mesh.patches.contains(face) ? mesh.patches.at(face) : SurfacePatch());
    if (faces != nullptr) faces->push_back(face);
    return entry->second;
  };
  for (const Face face : mesh.faces()) {
    if (mesh.patches.contains(face)) facet_of(face);
  }
  for (const Group<Face>& surface : mesh.surfaces) {
    Group<int>& group = elements.surfaces.emplace_back(Group<int>{surface.name, surface.number, {}});
    for (const Face face : surface.members) group.members.push_back(facet_of(face));
  }
  return elements;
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
  std::vector<std::pair<int, Signed<Edge>>> keyed_edges;
  constexpr int hexahedron_edge_count = 12;
  keyed_edges.reserve(hexahedron_edge_count);
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    for (const Signed<Edge> edge : mesh.face_edges[face.id()]) {
      if (edge.sign() != face.sign()) continue;  // The cell's other face at this edge lists it.
      const int a = index_of(nodes, mesh.edge_nodes[edge.id()][0]);
      const int b = index_of(nodes, mesh.edge_nodes[edge.id()][1]);
      const int sort_key = std::min(a, b) * count_of(nodes) + std::max(a, b);
      keyed_edges.emplace_back(sort_key, Signed(edge.id(), b - a));
    }
  }
  std::ranges::sort(keyed_edges, {}, [](const auto& entry) { return entry.first; });
  std::vector<Signed<Edge>> edges;
  edges.reserve(keyed_edges.size());
  for (const auto& entry : keyed_edges) edges.push_back(entry.second);
  return edges;
}

std::vector<Node> outward_loop(const Mesh& mesh, Signed<Face> face) {
  const auto nodes = mesh.face_nodes[face.id()];
  std::vector<Node> loop(nodes.begin(), nodes.end());
  if (face.sign() < 0) std::ranges::reverse(loop);
  return loop;
}

}  // namespace barywave
