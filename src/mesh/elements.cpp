#include "mesh/elements.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace barywave {
namespace {

/// Six times the volume, negative for a cell that is inside out.
double signed_volume(const Elements& elements, Cell cell) {
  const Vec3& origin = elements.points[elements.cell_nodes[cell][0]];
  double volume = 0;
  elements.for_each_face(cell, [&](std::span<const Node> loop) {
    Vec3 middle = Vec3::Zero();
    for (const Node node : loop) middle += (elements.points[node] - origin) / count_of(loop);
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const Vec3 here = elements.points[loop[k]] - origin;
      const Vec3 next = elements.points[loop[(k + 1) % loop.size()]] - origin;
      volume += middle.dot(here.cross(next));
    }
  });
  return volume;
}

void reverse_orientation(Elements& elements, Cell cell) {
  const std::span<Node> nodes = elements.cell_nodes[cell];
  switch (elements.shapes[cell]) {
    case Shape::hexahedron:
      std::swap(nodes[5], nodes[7]);
      [[fallthrough]];
    case Shape::pyramid:
      std::swap(nodes[1], nodes[3]);
      break;
    case Shape::prism:
      std::swap(nodes[4], nodes[5]);
      [[fallthrough]];
    case Shape::tetrahedron:
      std::swap(nodes[1], nodes[2]);
      break;
    case Shape::polyhedron:
      for (const int loop : elements.cell_loops[cell]) std::ranges::reverse(elements.loops[loop]);
  }
}

}  // namespace

const std::vector<std::vector<int>>& faces_of(Shape shape) {
  static const std::array<std::vector<std::vector<int>>, 5> faces = {{
      {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}},
      {{0, 3, 2, 1}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}},
      {{0, 2, 1}, {3, 4, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}},
      {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}},
      {},
  }};
  return faces[to_int(shape)];
}

std::string plural_name(Shape shape) {
  return std::array{"tetrahedra", "pyramids", "prisms", "hexahedra", "polyhedra"}[to_int(shape)];
}

Cell Elements::add(Shape shape, std::span<const Node> nodes) {
  shapes.add(shape);
  return cell_nodes.add(nodes);
}

Cell Elements::add_polyhedron(const std::vector<std::vector<Node>>& faces) {
  std::vector<Node> nodes;
  std::vector<int> loop_ids;
  for (const std::vector<Node>& face : faces) {
    loop_ids.push_back(loops.add(face));
    for (const Node node : face) {
      if (index_of(nodes, node) == count_of(nodes)) nodes.push_back(node);
    }
  }
  // Cells of standard shapes that were added earlier get empty lists.
  while (cell_loops.size() < shapes.size()) cell_loops.add({});
  cell_loops.add(loop_ids);
  return add(Shape::polyhedron, nodes);
}

Cell Elements::add_column(const std::vector<Node>& base, const std::vector<Node>& top) {
  const std::size_t n = base.size();
  std::vector<Node> nodes(2 * n);
  // In Gmsh's node order the base is anticlockwise seen from inside the cell, so both loops are reversed.
  for (std::size_t k = 0; k < n; ++k) {
    const std::size_t reversed = (n - k) % n;
    nodes[k] = base[reversed];
    nodes[n + k] = top[reversed];
  }
  if (n <= 4) return add(n == 3 ? Shape::prism : Shape::hexahedron, nodes);
  std::vector<std::vector<Node>> faces = {base, {nodes.begin() + count_of(base), nodes.end()}};
  for (std::size_t k = 0; k < n; ++k)
    faces.push_back({nodes[k], nodes[(k + 1) % n], nodes[n + (k + 1) % n], nodes[n + k]});
  return add_polyhedron(faces);
}

void orient_cells(Elements& elements) {
  parallel_for<Cell>(count_of(elements.shapes), [&](Cell cell) {
    if (signed_volume(elements, cell) < 0) reverse_orientation(elements, cell);
  });
}

}  // namespace barywave
