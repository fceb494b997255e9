#include "physics/singular_edges/thin_wires.hpp"

#include "core/errors.hpp"
#include "model/key_location.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// In order from the segment's start, and signed along it.
std::vector<Signed<Edge>> edges_along(const Mesh& mesh, const Segment& segment) {
  std::vector<Signed<Edge>> edges;
  const Vec3 along = segment.to - segment.from;
  for (const Edge edge : mesh.edges()) {
    if (segment.holds(mesh.points[mesh.edge_nodes[edge][0]]) &&
        segment.holds(mesh.points[mesh.edge_nodes[edge][1]]))
      edges.emplace_back(edge, along.dot(mesh.vector(edge)) > 0 ? 1 : -1);
  }
  std::ranges::sort(edges, {}, [&](Signed<Edge> edge) { return along.dot(mesh.middle(edge.id())); });
  return edges;
}

/// Calls `lay(segment, is_metal)` for each piece of each wire. That returns how much of the piece it found.
template <class Lay>
void for_each_piece(const Case& description, const std::string& cure, const Lay& lay) {
  for (std::size_t i = 0; i < description.wires.size(); ++i) {
    const Wire& wire = description.wires[i];
    const std::vector<Vec3> joints = joints_of(wire);
    for (std::size_t k = 1; k < joints.size(); ++k) {
      const double found = lay(Segment{joints[k - 1], joints[k]},
                               wire.gap.empty() || !gap_of(wire).holds((joints[k - 1] + joints[k]) / 2));
      if (std::abs(found / (joints[k] - joints[k - 1]).norm() - 1) > 1e-4)
        bad_input("{}: the wire, and its gap, must run along edges inside the model. {}",
                  key_location(description, entry_key("wires", i)), cure);
    }
  }
}

}  // namespace

void lay_wires(const Case& description, Domain& domain) {
  for_each_piece(
      description,
      "Embed its line in the volume, with points at the gap's ends; or use [[shapes]], or --engine yee.",
      [&](const Segment& submesh, bool metal) {
        double length = 0;
        for (const Signed<Edge> edge : edges_along(domain.mesh, submesh)) {
          if (metal) domain.metal_edges[edge.id()] = true;
          length += domain.mesh.vector(edge.id()).norm();
        }
        return length;
      });
}

void lay_wires(const Case& description, Grid& grid) {
  for_each_piece(description, "On the grid it must lie along x, y or z, with lines through its ends.",
                 [&](const Segment& submesh, bool metal) {
                   int axis = 0;
                   (submesh.to - submesh.from).cwiseAbs().maxCoeff(&axis);
                   double length = 0;
                   for_each_place(
                       grid.cell_at(submesh.from.cwiseMin(submesh.to)),
                       grid.cell_at(submesh.from.cwiseMax(submesh.to)) + 1, [&](const Index3& node) {
                         if (node[axis] == grid.cells()[axis] || !submesh.holds(grid.point(node)) ||
                             !submesh.holds(grid.point(node + unit_step(axis))))
                           return;
                         if (metal) grid.shorten({node, axis}, 0);
                         length += grid.width(axis, node[axis]);
                       });
                   return length;
                 });
}

std::vector<SharpEdge> wire_edges(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::vector<SharpEdge> sharp_edges;
  for (const Wire& wire : domain.wires) {
    const Vec3 along = (to_vec(wire.to) - to_vec(wire.from)).normalized(), away = along.unitOrthogonal();
    Mat3 frame;
    frame << away.transpose(), along.cross(away).transpose(), along.transpose();
    SharpEdge sharp_edge;
    for (const Signed<Edge> edge : edges_along(mesh, axis_of(wire))) {
      const Node from = mesh.edge_nodes[edge.id()][edge.sign() > 0 ? 0 : 1],
                 to = mesh.edge_nodes[edge.id()][edge.sign() > 0 ? 1 : 0];
      const Medium& medium = domain.medium(*std::ranges::find_if(mesh.node_cells[from], [&](Cell cell) {
        return std::ranges::count(mesh.cell_nodes[cell], to) > 0;
      }));
      sharp_edge.push_back({edge.id(),
                            from,
                            to,
                            frame,
                            {true, true},
                            {{2 * pi, across(medium.eps, along) / eps0}},
                            {{2 * pi, across(medium.nu, along) * mu0}},
                            wire.radius});
    }
    if (!sharp_edge.empty()) sharp_edges.push_back(std::move(sharp_edge));
  }
  return sharp_edges;
}

std::vector<Cell> cells_beyond_ends(const Domain& domain, const SharpEdge& sharp_edge) {
  const Mesh& mesh = domain.mesh;
  std::vector<Cell> cells;
  for (const int sign : {-1, 1}) {
    const Node end = sign < 0 ? sharp_edge.front().from : sharp_edge.back().to;
    const Vec3& point = mesh.points[end];
    bool free = std::ranges::count_if(domain.wires,
                                      [&](const Wire& wire) { return axis_of(wire).holds(point); }) == 1;
    for (const Cell cell : mesh.node_cells[end]) {
      for (const Signed<Face> face : mesh.cell_faces[cell])
        free = free && !(domain.metal_faces[face.id()] &&
                         index_of(mesh.face_nodes[face.id()], end) < count_of(mesh.face_nodes[face.id()]));
    }
    for (const Cell cell : mesh.node_cells[end]) {
      if (free && sign * sharp_edge[0].frame.row(2).dot(domain.dual.cell_centres[cell] - point) > 0)
        cells.push_back(cell);
    }
  }
  return cells;
}

Stencil gap_stencil(const Space& space, const Wire& wire, const Vec3& direction, const std::string& where) {
  const Segment gap = gap_of(wire);
  if (std::abs(direction.dot((gap.to - gap.from).normalized())) < 0.99)
    bad_input("{}.direction: it must lie along the wire.", where);
  const Box box = Box(gap.from).extend(gap.to);
  const Submesh submesh = space.submesh(
      [&](const Box& cell) { return cell.exteriorDistance(box) <= 1e-3 * cell.diagonal().norm(); });
  const std::vector<int> conductors = conductors_of(submesh);
  Stencil stencil;
  int ends_on_metal = 0;
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal || !gap.holds(submesh.points[edge.from]) || !gap.holds(submesh.points[edge.to])) continue;
    stencil.terms.push_back(
        {edge.id, direction.dot(submesh.points[edge.to] - submesh.points[edge.from]) > 0 ? -1.0 : 1.0});
    for (const int node : {edge.from, edge.to}) ends_on_metal += conductors[node] >= 0 ? 1 : 0;
  }
  if (ends_on_metal != 2)
    bad_input("{}: the gap '{}' must have metal at both of its ends, and none between. Move it, or the wire.",
              where, wire.gap);
  return stencil;
}

}  // namespace barywave
