// Implements `build_mesh` (mesh.hpp): derives the edges and faces of a mesh from the node lists of its cells,
// and numbers everything so that neighbours in space are close in memory.
#include <algorithm>
#include <numeric>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "mesh/graph.hpp"
#include "mesh/mesh.hpp"

namespace barywave {
namespace {

/// Lists every edge once, as (lower node, higher node), in ascending order. `visit(emit)` must call
/// `emit(lower, higher)` at least once for each edge; see `group_by`.
template <class Visit>
Links sorted_unique_edges(int nodes, const Visit& visit) {
  Adjacency<Node, Node> higher = group_by<Node, Node>(nodes, visit);
  std::vector<int> offsets(nodes + 1, 0);
  parallel_for<Node>(nodes, [&](Node node) {
    const std::span<Node> others = higher[node];
    std::ranges::sort(others);
    const auto unique_end = std::unique(others.begin(), others.end());
    offsets[to_int(node) + 1] = static_cast<int>(unique_end - others.begin());
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  Links links(offsets.back());
  parallel_for(nodes, [&](int node) {
    for (int k = offsets[node]; k < offsets[node + 1]; ++k)
      links[k] = {node, to_int(higher[Node{node}][k - offsets[node]])};
  });
  return links;
}

/// The edges of all the cells. Within a cell, two face loops run along each edge in opposite directions, so
/// it is enough to take the one that ascends.
Links find_edges(const Elements& elements) {
  return sorted_unique_edges(count_of(elements.points), [&](const auto& emit) {
    for (const Cell cell : elements.shapes.ids()) {
      elements.for_each_face(cell, [&](std::span<const Node> loop) {
        Node previous = loop.back();
        for (const Node node : loop) {
          if (previous < node) emit(previous, node);
          previous = node;
        }
      });
    }
  });
}

Links renumbered_edges(const Links& links, const Table<Node, Node>& new_ids) {
  return sorted_unique_edges(count_of(new_ids), [&](const auto& emit) {
    for (const auto& [a, b] : links) {
      const Node first = new_ids[Node{a}];
      const Node second = new_ids[Node{b}];
      emit(std::min(first, second), std::max(first, second));
    }
  });
}

/// Keeps only the nodes listed in `order`, and numbers them in that order. Returns the new id of each old
/// node, which is `none` for a node that was dropped.
Table<Node, Node> renumber_nodes(Elements& elements, const std::vector<int>& order) {
  Table<Node, Node> new_ids(elements.points.size(), Node::none);
  Table<Node, Vec3> points;
  points.reserve(order.size());
  for (const int old : order) new_ids[Node{old}] = points.add(elements.points[Node{old}]);
  elements.points = std::move(points);
  for (const std::span<Node> nodes :
       {elements.cell_nodes.values(), elements.loops.values(), elements.facets.values()}) {
    for (Node& node : nodes) node = new_ids[node];
  }
  return new_ids;
}

/// The nodes that belong to at least one cell.
std::vector<int> used_nodes(const Elements& elements) {
  Table<Node, bool> used(elements.points.size(), false);
  for (const Node node : elements.cell_nodes.values()) used[node] = true;
  std::vector<int> nodes;
  for (const Node node : used.ids()) {
    if (used[node]) nodes.push_back(to_int(node));
  }
  return nodes;
}

/// Orders nodes by recursive coordinate bisection: splits them at the median of the longest side of their
/// bounding box, and then orders each half in the same way.
void order_by_bisection(const Elements& elements, std::span<int> nodes) {
  constexpr std::size_t max_leaf_size = 4;
  if (nodes.size() <= max_leaf_size) return;
  Box box;
  for (const int node : nodes) box.extend(elements.points[Node{node}]);
  int axis = 0;
  box.sizes().maxCoeff(&axis);
  const std::size_t half = nodes.size() / 2;
  std::ranges::nth_element(nodes, nodes.begin() + count_of(nodes) / 2, {},
                           [&](int node) { return elements.points[Node{node}][axis]; });
  order_by_bisection(elements, nodes.first(half));
  order_by_bisection(elements, nodes.subspan(half));
}

/// The order of the nodes in memory. The Cuthill-McKee order divides the mesh into slices that touch only the
/// previous and the next slice, which threads can share out. But between two visits to an edge, that order
/// sweeps a whole cross-section of the mesh, which is more than a cache holds. So each slice is then
/// reordered into compact boxes.
std::vector<int> cache_friendly_node_order(const Elements& elements, const Links& links) {
  std::vector<int> order = cuthill_mckee_order(count_of(elements.points), links);
  // The thickness of a slice, in layers of nodes. A cross-section of N nodes has about N^(2/3) of them.
  constexpr double layers_per_slice = 14;
  const auto slice_size = static_cast<std::size_t>(layers_per_slice * std::pow(count_of(order), 2.0 / 3));
  if (slice_size == 0) return order;
  const int slice_count = static_cast<int>((order.size() + slice_size - 1) / slice_size);
  const auto reorder_slice = [&](std::size_t k) {
    const std::size_t first = k * slice_size;
    const std::size_t length = std::min(slice_size, order.size() - first);
    order_by_bisection(elements, std::span(order).subspan(first, length));
  };
  parallel_for(slice_count, reorder_slice, /*grain=*/1);
  return order;
}

/// Renumbers the nodes in the cache-friendly order, and returns the edges in terms of the new ids.
Links reorder_nodes(Elements& elements, const Links& links) {
  const Table<Node, Node> new_ids = renumber_nodes(elements, cache_friendly_node_order(elements, links));
  return renumbered_edges(links, new_ids);
}

void check_no_repeated_nodes(const Elements& elements) {
  for (const Cell cell : elements.shapes.ids()) {
    const auto nodes = elements.cell_nodes[cell];
    for (int k = 0; k < count_of(nodes); ++k) {
      if (index_of(nodes, nodes[k]) == k) continue;
      bad_input("{}: the cell at {} is collapsed: it uses one node twice. Mesh that part again.",
                elements.origin, elements.unit.text(elements.points[nodes[k]]));
    }
  }
}

/// Adds cells to a mesh one at a time. It creates each face when its first cell is added, and connects it to
/// its second cell later.
class TopologyBuilder {
 public:
  /// Creates the edges of the mesh from `links`, which must be sorted. The mesh must already have its points.
  TopologyBuilder(Mesh& mesh, const Elements& elements, const Links& links)
      : mesh_(mesh), first_edge_(mesh.points.size() + 1, 0) {
    mesh.edge_nodes.reserve(links.size());
    for (const auto& [a, b] : links) {
      mesh.edge_nodes.add({Node{a}, Node{b}});
      ++first_edge_[a + 1];
    }
    std::partial_sum(first_edge_.begin(), first_edge_.end(), first_edge_.begin());
    last_face_.assign(links.size(), Face::none);
    reserve_memory(elements);
  }

  /// Adds the cell `source` of the elements, and returns its id in the mesh.
  Cell add(const Elements& elements, Cell source) {
    const Cell cell = mesh_.shapes.add(elements.shapes[source]);
    mesh_.cell_nodes.add(elements.cell_nodes[source]);
    faces_of_cell_.clear();
    elements.for_each_face(source, [&](std::span<const Node> loop) {
      faces_of_cell_.push_back(attach(loop, cell, elements.allows_tangled_cells));
    });
    return mesh_.cell_faces.add(faces_of_cell_);
  }

  /// The face with these nodes, in either orientation, or `none`.
  Face find(std::span<const Node> loop) const {
    if (std::ranges::min(loop) == Node::none) return Face::none;
    const Edge key = key_edge(loop);
    if (key == Edge::none) return Face::none;
    for (Face face = last_face_[key]; face != Face::none; face = earlier_face_[face]) {
      if (std::ranges::is_permutation(mesh_.face_nodes[face], loop)) return face;
    }
    return Face::none;
  }

 private:
  /// Reserves the arrays from an estimate of the number of faces, since letting them grow would copy them.
  void reserve_memory(const Elements& elements) {
    const std::size_t nodes = mesh_.points.size();
    const std::size_t edges = mesh_.edge_nodes.size();
    const std::size_t cells = elements.shapes.size();
    // Euler's formula, nodes - edges + faces - cells = 1, is exact for a mesh without holes or cavities.
    const std::size_t allowance_for_holes = cells / 64 + 8;
    const std::size_t faces = std::max(cells + edges, nodes) - nodes + allowance_for_holes;
    const bool all_tetrahedra =
        std::ranges::count(elements.shapes, Shape::tetrahedron) == count_of(elements.shapes);
    const std::size_t nodes_per_face = all_tetrahedra ? 3 : 4;
    mesh_.cell_nodes.reserve(cells, elements.cell_nodes.values().size());
    mesh_.cell_faces.reserve(cells, 2 * faces);
    mesh_.face_nodes.reserve(faces, nodes_per_face * faces);
    mesh_.face_edges.reserve(faces, nodes_per_face * faces);
    mesh_.face_cells.reserve(faces);
    earlier_face_.reserve(faces);
  }

  /// The edge that joins two nodes, or `none`.
  Edge edge_between(Node a, Node b) const {
    if (b < a) std::swap(a, b);
    for (int edge = first_edge_[to_int(a)]; edge < first_edge_[to_int(a) + 1]; ++edge) {
      if (mesh_.edge_nodes[Edge{edge}][1] == b) return Edge{edge};
    }
    return Edge::none;
  }

  /// The edge under which a face is indexed for `find`: the one from its lowest node to the lower of that
  /// node's two neighbours in the loop. It does not depend on the start or the direction of the loop.
  Edge key_edge(std::span<const Node> loop) const {
    const std::size_t n = loop.size();
    const std::size_t low = std::ranges::min_element(loop) - loop.begin();
    return edge_between(loop[low], std::min(loop[(low + 1) % n], loop[(low + n - 1) % n]));
  }

  /// Finds or creates the face with this outward node loop, connects it to `cell`, and returns it with its
  /// orientation relative to that cell.
  Signed<Face> attach(std::span<const Node> loop, Cell cell, bool allows_tangled_cells) {
    const Face face = find(loop);
    if (face == Face::none) return {make_face(loop, cell), 1};
    const auto known = mesh_.face_nodes[face];
    // Two cells on opposite sides of a face run round it in opposite directions.
    const bool opposed = known[(index_of(known, loop[1]) + 1) % known.size()] == loop[0];
    const auto where = [&] {
      return fmt::format("{}: at {}", mesh_.origin, mesh_.unit.text(mesh_.points[loop[0]]));
    };
    if (!mesh_.on_boundary(face))
      bad_input("{}, three cells share a face. Fragment the volumes so that none overlap.", where());
    if (!opposed && !allows_tangled_cells) throw TangledMesh(where() + ", cells are tangled.");
    mesh_.face_cells[face][1] = cell;
    return {face, -1};
  }

  Face make_face(std::span<const Node> loop, Cell cell) {
    edges_of_face_.clear();
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const Node next = loop[(k + 1) % loop.size()];
      edges_of_face_.emplace_back(edge_between(loop[k], next), loop[k] < next ? 1 : -1);
    }
    mesh_.face_nodes.add(loop);
    mesh_.face_edges.add(edges_of_face_);
    const Face face = mesh_.face_cells.add({cell, Cell::none});
    Face& last_with_key = last_face_[key_edge(loop)];
    earlier_face_.add(last_with_key);
    last_with_key = face;
    return face;
  }

  Mesh& mesh_;
  std::vector<int> first_edge_;  ///< for each node, the first of the edges that start at it
  // The faces with the same key edge form a linked list, from the newest to the oldest.
  Table<Edge, Face> last_face_;
  Table<Face, Face> earlier_face_;
  // Work space, kept here to avoid an allocation for each cell and face.
  std::vector<Signed<Face>> faces_of_cell_;
  std::vector<Signed<Edge>> edges_of_face_;
};

/// Transfers the surface groups and patches from the facets to the faces of the mesh. A facet that is not a
/// face of any cell becomes `Face::none` in its groups. That is an error only if the case uses such a group.
void assign_surface_groups(Mesh& mesh, const Elements& elements, const TopologyBuilder& builder) {
  std::vector<Face> faces;
  for (const int facet : elements.facets.ids()) {
    faces.push_back(builder.find(elements.facets[facet]));
    if (faces.back() != Face::none && !elements.facet_patches.empty())
      mesh.patches[faces.back()] = elements.facet_patches[facet];
  }
  for (const Group<int>& source : elements.surfaces) {
    Group<Face> group{source.name, source.number, {}};
    for (const int facet : source.members) group.members.push_back(faces[facet]);
    std::ranges::sort(group.members);
    group.members.erase(std::unique(group.members.begin(), group.members.end()), group.members.end());
    mesh.surfaces.push_back(std::move(group));
  }
}

}  // namespace

Mesh build_mesh(Elements elements, Table<Cell, Cell>* new_cells) {
  check_no_repeated_nodes(elements);
  orient_cells(elements);
  renumber_nodes(elements, used_nodes(elements));
  Links links = find_edges(elements);
  links = reorder_nodes(elements, links);
  // The cells are numbered in the order of their lowest nodes.
  const auto by_lowest_node = group_by<Node, Cell>(count_of(elements.points), [&](const auto& emit) {
    for (const Cell cell : elements.shapes.ids()) emit(std::ranges::min(elements.cell_nodes[cell]), cell);
  });

  Mesh mesh;
  mesh.origin = elements.origin;
  mesh.unit = elements.unit;
  mesh.allows_tangled_cells = elements.allows_tangled_cells;
  mesh.patches_from_cad = elements.patches_from_cad;
  mesh.thin_solids = std::move(elements.thin_solids);
  mesh.points = std::move(elements.points);
  TopologyBuilder builder(mesh, elements, links);
  Table<Cell, Cell> new_ids(elements.shapes.size());
  for (const Cell cell : by_lowest_node.values()) new_ids[cell] = builder.add(elements, cell);

  link_nodes_to_cells(mesh);

  mesh.regions = std::move(elements.regions);
  for (Group<Cell>& region : mesh.regions) {
    for (Cell& cell : region.members) cell = new_ids[cell];
  }
  assign_surface_groups(mesh, elements, builder);
  if (new_cells != nullptr) *new_cells = std::move(new_ids);
  return mesh;
}

}  // namespace barywave
