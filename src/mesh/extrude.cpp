#include "mesh/extrude.hpp"

#include <algorithm>
#include <map>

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

Extruder::Extruder(const Mesh& mesh) {
  std::vector<Face> faces;
  elements_ = elements_of(mesh, &faces);
  for (const Face face : faces)
    cells_.push_back(face != Face::none && mesh.on_boundary(face) ? mesh.face_cells[face][0] : Cell::none);
}

std::vector<Extruder::Side> Extruder::outer_sides(int surface_number) const {
  std::vector<Side> sides;
  const Table<Node, Vec3>& points = elements_.points;
  for (const int facet :
       std::ranges::find(elements_.surfaces, surface_number, &Group<int>::number)->members) {
    if (cells_[facet] == Cell::none) continue;
    Side& side = sides.emplace_back(Side{facet, cells_[facet], Vec3::Zero(), Vec3::Zero(), 0});
    const auto loop = elements_.facets[facet];
    for (std::size_t k = 0; k < loop.size(); ++k) {
      side.area +=
          (points[loop[k]] - points[loop[0]]).cross(points[loop[(k + 1) % loop.size()]] - points[loop[0]]) /
          2;
      side.centre += points[loop[k]] / count_of(loop);
    }
    for (const Node node : elements_.cell_nodes[side.cell])
      side.depth = std::max(side.depth, side.area.normalized().dot(side.centre - points[node]));
  }
  return sides;
}

std::vector<Extruder::Source> Extruder::extrude(const std::vector<Side>& wall, const Vec3& step, int layers,
                                                const std::set<int>& ending) {
  Columns columns(elements_, step, layers);
  std::vector<Source> sources;
  std::unordered_map<Cell, std::vector<Cell>> new_cells;
  std::map<std::pair<Node, Node>, int> first_cells;  // over each edge of the wall
  for (const Side& side : wall) {
    const std::vector<Node> loop(elements_.facets[side.facet].rbegin(), elements_.facets[side.facet].rend());
    for (std::size_t k = 0; k < loop.size(); ++k)
      first_cells[std::minmax(loop[k], loop[(k + 1) % loop.size()])] = count_of(elements_.shapes);
    for (int layer = 0; layer < layers; ++layer) {
      new_cells[side.cell].push_back(
          elements_.add_column(columns.above(loop, layer), columns.above(loop, layer + 1)));
      sources.push_back({side.cell, layer});
    }
    cells_[side.facet] = Cell::none;
  }
  hand_down(elements_.regions, new_cells, {});

  std::unordered_map<int, std::vector<int>> new_facets;
  const auto below_plane = [&](Node node) {
    return step.dot(elements_.points[node] - wall[0].centre) < -1e-4 * step.squaredNorm();
  };
  for (int facet = 0, old = count_of(cells_); facet < old; ++facet) {
    const std::vector<Node> loop(elements_.facets[facet].begin(), elements_.facets[facet].end());
    for (std::size_t at = 0; at < loop.size() && std::ranges::any_of(loop, below_plane); ++at) {
      const Node a = loop[at], b = loop[(at + 1) % loop.size()];
      const auto first = first_cells.find(std::minmax(a, b));
      for (int k = 0; first != first_cells.end() && k < layers; ++k) {
        new_facets[facet].push_back(elements_.facets.add(std::array{
            columns.above(b, k), columns.above(a, k), columns.above(a, k + 1), columns.above(b, k + 1)}));
        elements_.facet_patches.push_back(SurfacePatch(elements_.facet_patches[facet]));
        cells_.push_back(cells_[facet] == Cell::none ? Cell::none : Cell{first->second + k});
      }
    }
  }
  hand_down(elements_.surfaces, new_facets, ending);
  return sources;
}

}  // namespace barywave
