#include "mesh/extrude.hpp"

#include <algorithm>
#include <map>

namespace barywave {
namespace {

/// The column of new nodes above each node of a wall. A column is created when it is first needed.
class NodeColumns {
 public:
  NodeColumns(Elements& elements, Vec3 step, int layers)
      : elements_(elements), step_(std::move(step)), layers_(layers) {}

  /// The node that is `level` steps above a node of the wall. Level 0 is that node itself.
  Node above(Node node, int level) {
    const auto [first, is_new] = first_new_node_.try_emplace(node, count_of(elements_.points));
    if (is_new) {
      for (int k = 1; k <= layers_; ++k) elements_.points.add(elements_.points[node] + k * step_);
    }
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
  std::unordered_map<Node, int> first_new_node_;
};

/// For each edge of a wall, as (lower node, higher node), the first of the new cells in a column beside it.
using FirstCellAtEdge = std::map<std::pair<Node, Node>, int>;

/// Adds to each group the cells or facets that were extruded from its members, unless its number is
/// `excluded`.
template <class Id>
void extend_groups(std::vector<Group<Id>>& groups, const std::unordered_map<Id, std::vector<Id>>& extruded,
                   const std::set<int>& excluded) {
  for (Group<Id>& group : groups) {
    if (excluded.contains(group.number)) continue;
    for (const Id member : std::vector(group.members)) {
      if (extruded.contains(member))
        group.members.insert(group.members.end(), extruded.at(member).begin(), extruded.at(member).end());
    }
  }
}

/// Whether any of the nodes lies behind the plane of a wall, on the side opposite to `step`.
bool reaches_behind_wall(const Elements& elements, const std::vector<Node>& nodes, const Vec3& point_on_wall,
                         const Vec3& step) {
  constexpr double tolerance = 1e-4;  // relative to the thickness of a layer
  return std::ranges::any_of(nodes, [&](Node node) {
    return step.dot(elements.points[node] - point_on_wall) < -tolerance * step.squaredNorm();
  });
}

}  // namespace

Extruder::Extruder(const Mesh& mesh) {
  std::vector<Face> faces;
  elements_ = elements_of(mesh, &faces);
  for (const Face face : faces) {
    const bool is_outer = face != Face::none && mesh.on_boundary(face);
    inner_cells_.push_back(is_outer ? mesh.face_cells[face][0] : Cell::none);
  }
}

std::vector<Extruder::Side> Extruder::outer_sides(int surface_number) const {
  std::vector<Side> sides;
  const Table<Node, Vec3>& points = elements_.points;
  const auto surface = std::ranges::find(elements_.surfaces, surface_number, &Group<int>::number);
  for (const int facet : surface->members) {
    if (inner_cells_[facet] == Cell::none) continue;
    Side side{facet, inner_cells_[facet], Vec3::Zero(), Vec3::Zero(), 0};
    const auto loop = elements_.facets[facet];
    const Vec3& origin = points[loop[0]];
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const Vec3& here = points[loop[k]];
      const Vec3& next = points[loop[(k + 1) % loop.size()]];
      side.area += (here - origin).cross(next - origin) / 2;
      side.centre += here / count_of(loop);
    }
    for (const Node node : elements_.cell_nodes[side.cell])
      side.depth = std::max(side.depth, side.area.normalized().dot(side.centre - points[node]));
    sides.push_back(side);
  }
  return sides;
}

std::vector<Extruder::Source> Extruder::extrude(const std::vector<Side>& wall, const Vec3& step, int layers,
                                                const std::set<int>& ending_surfaces) {
  // Put a column of cells on each face of the wall.
  NodeColumns columns(elements_, step, layers);
  std::vector<Source> sources;
  std::unordered_map<Cell, std::vector<Cell>> new_cells;
  FirstCellAtEdge first_cells;
  for (const Side& side : wall) {
    const std::vector<Node> loop(elements_.facets[side.facet].rbegin(), elements_.facets[side.facet].rend());
    for (std::size_t k = 0; k < loop.size(); ++k)
      first_cells[std::minmax(loop[k], loop[(k + 1) % loop.size()])] = count_of(elements_.shapes);
    for (int layer = 0; layer < layers; ++layer) {
      const std::vector<Node> base = columns.above(loop, layer);
      const std::vector<Node> top = columns.above(loop, layer + 1);
      const Cell cell = elements_.add_column(base, top);
      new_cells[side.cell].push_back(cell);
      sources.push_back({side.cell, layer});
    }
    inner_cells_[side.facet] = Cell::none;
  }
  extend_groups(elements_.regions, new_cells, {});

  // Continue each facet that meets the wall along an edge, with one quadrilateral in each layer.
  std::unordered_map<int, std::vector<int>> new_facets;
  const int old_facet_count = wall.empty() ? 0 : count_of(inner_cells_);
  for (int facet = 0; facet < old_facet_count; ++facet) {
    const std::vector<Node> loop(elements_.facets[facet].begin(), elements_.facets[facet].end());
    if (!reaches_behind_wall(elements_, loop, wall[0].centre, step)) continue;
    const bool is_outer = inner_cells_[facet] != Cell::none;
    for (std::size_t at = 0; at < loop.size(); ++at) {
      const Node a = loop[at];
      const Node b = loop[(at + 1) % loop.size()];
      const auto first = first_cells.find(std::minmax(a, b));
      if (first == first_cells.end()) continue;
      for (int k = 0; k < layers; ++k) {
        const std::array quadrilateral{columns.above(b, k), columns.above(a, k), columns.above(a, k + 1),
                                       columns.above(b, k + 1)};
        const int new_facet = elements_.facets.add(quadrilateral);
        new_facets[facet].push_back(new_facet);
        elements_.facet_patches.push_back(SurfacePatch(elements_.facet_patches[facet]));
        inner_cells_.push_back(is_outer ? Cell{first->second + k} : Cell::none);
      }
    }
  }
  extend_groups(elements_.surfaces, new_facets, ending_surfaces);
  return sources;
}

}  // namespace barywave
