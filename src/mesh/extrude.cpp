#include "mesh/extrude.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// Makes the nodes above each node of the base when they are first asked for.
class Columns {
 public:
  Columns(Elements& elements, Vec3 step, int layers)
      : elements_(elements), step_(std::move(step)), layers_(layers) {}

  Node above(Node node, int level) {
    const auto [first, is_new] = firsts_.try_emplace(node, count_of(elements_.points));
    for (int k = 1; is_new && k <= layers_; ++k) elements_.points.add(elements_.points[node] + k * step_);
    return level == 0 ? node : Node{first->second + level - 1};
  }

  std::vector<Node> above(std::vector<Node> nodes, int level) {
    for (Node& node : nodes) node = above(node, level);
    return nodes;
  }

 private:
  Elements& elements_;
  Vec3 step_;
  int layers_;
  std::unordered_map<Node, int> firsts_;
};

/// Adds to each group the children of its members.
template <class Id>
void hand_down(std::vector<Group<Id>>& groups, const std::unordered_map<Id, std::vector<Id>>& children,
               const std::set<int>& ending) {
  for (Group<Id>& group : groups) {
    if (ending.contains(group.number)) continue;
    for (const Id member : std::vector(group.members)) {
      if (children.contains(member))
        group.members.insert(group.members.end(), children.at(member).begin(), children.at(member).end());
    }
  }
}

}  // namespace

Extrusion extrude_outwards(const Mesh& mesh, const std::vector<Face>& faces, const Vec3& step, int layers,
                           const std::set<int>& ending) {
  std::vector<Face> tagged;
  Elements elements = elements_of(mesh, &tagged);
  Columns columns(elements, step, layers);
  Table<Cell, Extrusion::Source> sources;
  for (const Cell cell : mesh.cells()) sources.add({cell, -1});

  std::unordered_map<Cell, std::vector<Cell>> new_cells;
  std::set<Edge> base_edges;
  for (const Face face : faces) {
    const std::vector<Node> loop = outward_loop(mesh, {face, -1});
    for (int layer = 0; layer < layers; ++layer) {
      new_cells[mesh.face_cells[face][0]].push_back(
          elements.add_column(columns.above(loop, layer), columns.above(loop, layer + 1)));
      sources.add({mesh.face_cells[face][0], layer});
    }
    for (const Signed<Edge> edge : mesh.face_edges[face]) base_edges.insert(edge.id());
  }
  hand_down(elements.regions, new_cells, {});

  std::unordered_map<int, std::vector<int>> new_facets;
  const Vec3 origin = mesh.points[mesh.face_nodes[faces[0]][0]];
  const auto below_plane = [&](Node node) {
    return step.dot(mesh.points[node] - origin) < -1e-4 * step.squaredNorm();
  };
  for (int facet = 0; facet < count_of(tagged); ++facet) {
    if (tagged[facet] == Face::none || std::ranges::none_of(mesh.face_nodes[tagged[facet]], below_plane))
      continue;
    for (const Signed<Edge> edge : mesh.face_edges[tagged[facet]]) {
      const auto [a, b] = mesh.edge_nodes[edge.id()];
      for (int k = 0; base_edges.contains(edge.id()) && k < layers; ++k) {
        new_facets[facet].push_back(elements.facets.add(std::array{
            columns.above(a, k), columns.above(b, k), columns.above(b, k + 1), columns.above(a, k + 1)}));
        elements.facet_patches.push_back(Patch(elements.facet_patches[facet]));
      }
    }
  }
  hand_down(elements.surfaces, new_facets, ending);

  Table<Cell, Cell> renamed;
  Extrusion result{build_mesh(std::move(elements), &renamed), Table<Cell, Extrusion::Source>(sources.size())};
  for (const Cell cell : sources.ids()) result.sources[renamed[cell]] = sources[cell];
  return result;
}

}  // namespace barywave
