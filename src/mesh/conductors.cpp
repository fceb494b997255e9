#include "mesh/conductors.hpp"

#include "mesh/graph.hpp"

namespace barywave {

Table<Edge, bool> edges_on(const Mesh& mesh, const Table<Face, bool>& faces) {
  Table<Edge, bool> on(mesh.edge_nodes.size(), false);
  for (const Face face : mesh.faces()) {
    if (!faces[face]) continue;
    for (const Signed<Edge> edge : mesh.face_edges[face]) on[edge.id()] = true;
  }
  return on;
}

Node original_of(const Mesh& mesh, Node node) {
  const auto found = mesh.copied_from.find(node);
  return found == mesh.copied_from.end() ? node : found->second;
}

Table<Node, int> find_conductors(const Mesh& mesh, const Table<Face, bool>& metal) {
  const Table<Edge, bool> metal_edges = edges_on(mesh, metal);
  // Build the graph of the metal edges, in which a node and its copies share one vertex.
  std::unordered_map<Node, int> vertices;
  const auto vertex = [&](Node node) {
    const auto entry = vertices.try_emplace(original_of(mesh, node), count_of(vertices)).first;
    return entry->second;
  };
  Links links;
  for (const Edge edge : mesh.edges()) {
    if (!metal_edges[edge]) continue;
    const int first = vertex(mesh.edge_nodes[edge][0]);
    const int second = vertex(mesh.edge_nodes[edge][1]);
    links.emplace_back(first, second);
  }
  const std::vector<int> component = components(count_of(vertices), links);
  Table<Node, int> conductors(mesh.points.size(), -1);
  for (const Edge edge : mesh.edges()) {
    if (!metal_edges[edge]) continue;
    for (const Node node : mesh.edge_nodes[edge]) conductors[node] = component[vertex(node)];
  }
  return conductors;
}

}  // namespace barywave
