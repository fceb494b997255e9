#include <algorithm>
#include <numeric>

#include "core/errors.hpp"
#include "core/parallel.hpp"
#include "mesh/graph.hpp"
#include "mesh/mesh.hpp"

namespace barywave {
namespace {

/// Every edge once, as (lower node, higher node), in ascending order. `visit` is that of `group_by`.
template <class Visit>
Links sorted_links(int nodes, const Visit& visit) {
  Adjacency<Node, Node> higher = group_by<Node, Node>(nodes, visit);
  std::vector<int> firsts(nodes + 1, 0);
  parallel_for<Node>(nodes, [&](Node node) {
    const std::span<Node> others = higher[node];
    std::ranges::sort(others);
    firsts[to_int(node) + 1] = static_cast<int>(std::unique(others.begin(), others.end()) - others.begin());
  });
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  Links links(firsts.back());
  parallel_for(nodes, [&](int node) {
    for (int k = firsts[node]; k < firsts[node + 1]; ++k)
      links[k] = {node, to_int(higher[Node{node}][k - firsts[node]])};
  });
  return links;
}

Links find_links(const Elements& elements) {
  return sorted_links(count_of(elements.points), [&](const auto& emit) {
    for (const Cell cell : elements.shapes.ids()) {
      elements.for_each_face(cell, [&](std::span<const Node> loop) {
        for (std::size_t k = 0, last = loop.size() - 1; k < loop.size(); last = k++) {
          if (loop[last] < loop[k]) emit(loop[last], loop[k]);
        }
      });
    }
  });
}

Links renamed_links(const Links& links, const Table<Node, Node>& renamed) {
  return sorted_links(count_of(renamed), [&](const auto& emit) {
    for (const auto& [a, b] : links)
      emit(std::min(renamed[Node{a}], renamed[Node{b}]), std::max(renamed[Node{a}], renamed[Node{b}]));
  });
}

/// Keeps the nodes in `order`, and renames them everywhere; the others become `none`. Returns the new names.
Table<Node, Node> renumber_nodes(Elements& elements, const std::vector<int>& order) {
  Table<Node, Node> renamed(elements.points.size(), Node::none);
  Table<Node, Vec3> points;
  points.reserve(order.size());
  for (const int old : order) renamed[Node{old}] = points.add(elements.points[Node{old}]);
  elements.points = std::move(points);
  for (const std::span<Node> nodes :
       {elements.cell_nodes.values(), elements.loops.values(), elements.facets.values()}) {
    for (Node& node : nodes) node = renamed[node];
  }
  return renamed;
}

std::vector<int> used_nodes(const Elements& elements) {
  Table<Node, bool> used(elements.points.size(), false);
  for (const Node node : elements.cell_nodes.values()) used[node] = true;
  std::vector<int> nodes;
  for (const Node node : used.ids()) {
    if (used[node]) nodes.push_back(to_int(node));
  }
  return nodes;
}

/// Halves the nodes across their longest extent, again and again.
void order_in_boxes(const Elements& elements, std::span<int> nodes) {
  if (nodes.size() <= 4) return;
  Box box;
  for (const int node : nodes) box.extend(elements.points[Node{node}]);
  int axis = 0;
  box.sizes().maxCoeff(&axis);
  const std::size_t half = nodes.size() / 2;
  std::ranges::nth_element(nodes, nodes.begin() + count_of(nodes) / 2, {},
                           [&](int node) { return elements.points[Node{node}][axis]; });
  order_in_boxes(elements, nodes.first(half));
  order_in_boxes(elements, nodes.subspan(half));
}

/// A banded order cuts the mesh into slabs that touch only their neighbours, for threads to share. But it
/// sweeps a whole front between two visits to an edge, more than a cache holds, so each slab is then ordered
/// in boxes.
std::vector<int> local_order(const Elements& elements, const Links& links) {
  std::vector<int> order = banded_order(count_of(elements.points), links);
  const auto slab = static_cast<std::size_t>(14 * std::pow(count_of(order), 2.0 / 3));
  parallel_for(
      slab == 0 ? 0 : static_cast<int>((order.size() + slab - 1) / slab),
      [&](std::size_t k) {
        order_in_boxes(elements, std::span(order).subspan(k * slab, std::min(slab, order.size() - k * slab)));
      },
      1);
  return order;
}

void refuse_repeated_nodes(const Elements& elements) {
  for (const Cell cell : elements.shapes.ids()) {
    const auto nodes = elements.cell_nodes[cell];
    for (int k = 0; k < count_of(nodes); ++k) {
      if (index_of(nodes, nodes[k]) == k) continue;
      bad_input("{}: the cell at {} is collapsed: it uses one node twice. Mesh that part again.",
                elements.origin, elements.unit.text(elements.points[nodes[k]]));
    }
  }
}

/// Adds cells to a mesh one by one, making each face when it is first met.
class Assembler {
 public:
  Assembler(Mesh& mesh, const Elements& elements, const Links& links)
      : mesh_(mesh), first_edge_(mesh.points.size() + 1, 0) {
    mesh.edge_nodes.reserve(links.size());
    for (const auto& [a, b] : links) {
      mesh.edge_nodes.add({Node{a}, Node{b}});
      ++first_edge_[a + 1];
    }
    std::partial_sum(first_edge_.begin(), first_edge_.end(), first_edge_.begin());
    last_face_.assign(links.size(), Face::none);
    // Euler's formula gives the faces, but for the holes. Growing the arrays would copy them.
    const std::size_t cells = elements.shapes.size(), corners = elements.cell_nodes.values().size(),
                      faces = std::max(cells + links.size(), mesh.points.size()) - mesh.points.size() +
                              cells / 64 + 8,
                      rims = (std::ranges::count(elements.shapes, Shape::tetrahedron) ==
                                      count_of(elements.shapes)
                                  ? 3
                                  : 4) *
                             faces;
    mesh.cell_nodes.reserve(cells, corners);
    mesh.cell_faces.reserve(cells, 2 * faces);
    mesh.face_nodes.reserve(faces, rims);
    mesh.face_edges.reserve(faces, rims);
    mesh.face_cells.reserve(faces);
    earlier_face_.reserve(faces);
  }

  Cell add(const Elements& elements, Cell source) {
    const Cell cell = mesh_.shapes.add(elements.shapes[source]);
    mesh_.cell_nodes.add(elements.cell_nodes[source]);
    sides_.clear();
    elements.for_each_face(source, [&](std::span<const Node> loop) {
      sides_.push_back(attach(loop, cell, elements.may_tangle));
    });
    return mesh_.cell_faces.add(sides_);
  }

  /// The face with these nodes, in either sense, or `none`.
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
  Edge edge_between(Node a, Node b) const {
    if (b < a) std::swap(a, b);
    for (int edge = first_edge_[to_int(a)]; edge < first_edge_[to_int(a) + 1]; ++edge) {
      if (mesh_.edge_nodes[Edge{edge}][1] == b) return Edge{edge};
    }
    return Edge::none;
  }

  /// Faces are filed under the edge from their lowest node to its lower neighbour.
  Edge key_edge(std::span<const Node> loop) const {
    const std::size_t n = loop.size();
    const std::size_t low = std::ranges::min_element(loop) - loop.begin();
    return edge_between(loop[low], std::min(loop[(low + 1) % n], loop[(low + n - 1) % n]));
  }

  Signed<Face> attach(std::span<const Node> loop, Cell cell, bool may_tangle) {
    const Face face = find(loop);
    if (face == Face::none) return {make_face(loop, cell), 1};
    const auto known = mesh_.face_nodes[face];
    const bool opposed = known[(index_of(known, loop[1]) + 1) % known.size()] == loop[0];
    const auto where = [&] {
      return fmt::format("{}: at {}", mesh_.origin, mesh_.unit.text(mesh_.points[loop[0]]));
    };
    if (!mesh_.on_boundary(face))
      bad_input("{}, three cells share a face. Fragment the volumes so that none overlap.", where());
    if (!opposed && !may_tangle) throw TangledMesh(where() + ", cells are tangled.");
    mesh_.face_cells[face][1] = cell;
    return {face, -1};
  }

  Face make_face(std::span<const Node> loop, Cell cell) {
    rim_.clear();
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const Node next = loop[(k + 1) % loop.size()];
      rim_.emplace_back(edge_between(loop[k], next), loop[k] < next ? 1 : -1);
    }
    mesh_.face_nodes.add(loop);
    mesh_.face_edges.add(rim_);
    const Face face = mesh_.face_cells.add({cell, Cell::none});
    earlier_face_.add(std::exchange(last_face_[key_edge(loop)], face));
    return face;
  }

  Mesh& mesh_;
  std::vector<int> first_edge_;
  Table<Edge, Face> last_face_;
  Table<Face, Face> earlier_face_;
  std::vector<Signed<Face>> sides_;
  std::vector<Signed<Edge>> rim_;
};

/// A facet that is no face of a cell becomes `Face::none` in its groups: an error only if the case uses one.
void tag_faces(Mesh& mesh, const Elements& elements, const Assembler& assembler) {
  std::vector<Face> faces;
  for (const int facet : elements.facets.ids()) {
    faces.push_back(assembler.find(elements.facets[facet]));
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
  refuse_repeated_nodes(elements);
  orient_cells(elements);
  renumber_nodes(elements, used_nodes(elements));
  Links links = find_links(elements);
  links = renamed_links(links, renumber_nodes(elements, local_order(elements, links)));
  const auto by_lowest_node = group_by<Node, Cell>(count_of(elements.points), [&](const auto& emit) {
    for (const Cell cell : elements.shapes.ids()) emit(std::ranges::min(elements.cell_nodes[cell]), cell);
  });

  Mesh mesh;
  mesh.origin = elements.origin;
  mesh.unit = elements.unit;
  mesh.may_tangle = elements.may_tangle;
  mesh.patches_from_cad = elements.patches_from_cad;
  mesh.points = std::move(elements.points);
  Assembler assembler(mesh, elements, links);
  Table<Cell, Cell> renamed(elements.shapes.size());
  for (const Cell cell : by_lowest_node.values()) renamed[cell] = assembler.add(elements, cell);

  link_nodes_to_cells(mesh);

  mesh.regions = std::move(elements.regions);
  for (Group<Cell>& region : mesh.regions) {
    for (Cell& cell : region.members) cell = renamed[cell];
  }
  tag_faces(mesh, elements, assembler);
  if (new_cells != nullptr) *new_cells = std::move(renamed);
  return mesh;
}

}  // namespace barywave
