#include "geometry/hybrid/gap_splitting.hpp"

#include <map>

#include "core/disjoint_sets.hpp"
#include "mesh/visible_faces.hpp"

namespace barywave {
namespace {

constexpr int in_the_fields = -1;
constexpr int on_outer_wall = -2;

/// For each node, a number for its connected set of named surfaces, or one of the two values above.
Table<Node, int> conductors_of_nodes(const Elements& elements, const std::set<int>& zone_walls) {
  Table<Node, int> conductors(elements.points.size(), in_the_fields);
  for (const VisibleFaces::Side& side : visible_faces_of(elements).sides) {
    if (side.other != Cell::none || side.facet < 0 ||
        zone_walls.contains(elements.facet_patches[side.facet].id))
      continue;
    for (const Node node : elements.facets[side.facet]) conductors[node] = on_outer_wall;
  }
  DisjointSets sets(count_of(elements.points));
  std::set<Node> named;
  for (const Group<int>& surface : elements.surfaces) {
    for (const int facet : surface.members) {
      named.insert(elements.facets[facet].begin(), elements.facets[facet].end());
      for (const Node node : elements.facets[facet])
        sets.join(to_int(node), to_int(elements.facets[facet][0]));
    }
  }
  for (const Node node : named) conductors[node] = sets.root(to_int(node));
  return conductors;
}

using MiddleNodes = std::map<std::pair<Node, Node>, Node>;

/// Adds a node in the middle of each edge that is to be split.
MiddleNodes add_middle_nodes(Elements& elements, const Table<Node, int>& conductors) {
  std::set<std::pair<Node, Node>> on_facets;
  for (const int facet : elements.facets.ids()) {
    for (int k = 0; k < 3; ++k)
      on_facets.insert(std::minmax(elements.facets[facet][k], elements.facets[facet][(k + 1) % 3]));
  }
  MiddleNodes middles;
  for (const Cell cell : elements.shapes.ids()) {
    for (const Node a : elements.cell_nodes[cell]) {
      for (const Node b : elements.cell_nodes[cell]) {
        const bool spans_gap = conductors[a] != conductors[b] && conductors[a] != in_the_fields &&
                               conductors[b] != in_the_fields;
        if (a < b && spans_gap && !on_facets.contains({a, b}) && !middles.contains({a, b}))
          middles[{a, b}] = elements.points.add((elements.points[a] + elements.points[b]) / 2);
      }
    }
  }
  return middles;
}

/// The edge of a cell whose middle node has the lowest id is split first, so that neighbours split their
/// common face alike.
std::optional<std::array<Node, 3>> next_split(std::span<const Node> corners, const MiddleNodes& middles) {
  std::optional<std::array<Node, 3>> split;  // the two ends and the middle
  for (const Node a : corners) {
    for (const Node b : corners) {
      const auto found = middles.find({a, b});
      if (found != middles.end() && (!split || found->second < (*split)[2])) split = {a, b, found->second};
    }
  }
  return split;
}

}  // namespace

void split_edges_across_gaps(Elements& elements, const std::set<int>& zone_walls) {
  const MiddleNodes middles = add_middle_nodes(elements, conductors_of_nodes(elements, zone_walls));
  for (Group<Cell>& region : elements.regions) {
    // The list grows by the second halves, which may need to be split again.
    std::size_t next = 0;
    while (next < region.members.size()) {
      const std::span<Node> corners = elements.cell_nodes[region.members[next]];
      const std::optional<std::array<Node, 3>> split = next_split(corners, middles);
      if (!split) {
        ++next;
        continue;
      }
      const auto [a, b, middle] = *split;
      std::vector<Node> second_half(corners.begin(), corners.end());
      std::ranges::replace(second_half, a, middle);
      std::ranges::replace(corners, b, middle);
      region.members.push_back(elements.add(Shape::tetrahedron, second_half));
    }
  }
}

}  // namespace barywave
