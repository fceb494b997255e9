#include "physics/singular_edges/thin_wires.hpp"

#include "core/errors.hpp"
#include "model/wires.hpp"

namespace barywave {
namespace {

/// The mesh edges on a segment, in order from its start. An edge's sign is positive if it points the same
/// way.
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

/// Calls `lay(segment, is_metal)` for the gap of each wire and for the parts before and after it. `lay`
/// returns the length of the edges that it found on the segment. `cure` ends the message if those do not
/// cover it.
template <class Lay>
void for_each_wire_segment(const std::vector<Wire>& wires, const KeyLocator& locate, const std::string& cure,
                           const Lay& lay) {
  constexpr double length_tolerance = 1e-4;  // relative
  for (std::size_t i = 0; i < wires.size(); ++i) {
    const Wire& wire = wires[i];
    const std::vector<Vec3> joints = joints_of(wire);
    for (std::size_t k = 1; k < joints.size(); ++k) {
      const Segment segment{joints[k - 1], joints[k]};
      const bool is_gap = !wire.gap.empty() && gap_of(wire).holds((segment.from + segment.to) / 2);
      const double found = lay(segment, !is_gap);
      if (std::abs(found / (segment.to - segment.from).norm() - 1) > length_tolerance)
        bad_input("{}: the wire, and its gap, must run along edges inside the model. {}",
                  locate(entry_key("wires", i)), cure);
    }
  }
}

double lay_segment_on_mesh(const Segment& segment, bool is_metal, Domain& domain) {
  double length = 0;
  for (const Signed<Edge> edge : edges_along(domain.mesh, segment)) {
    if (is_metal) domain.metal_edges[edge.id()] = true;
    length += domain.mesh.vector(edge.id()).norm();
  }
  return length;
}

double lay_segment_on_grid(const Segment& segment, bool is_metal, Grid& grid) {
  int axis = 0;
  (segment.to - segment.from).cwiseAbs().maxCoeff(&axis);
  const Index3 first = grid.cell_at(segment.from.cwiseMin(segment.to));
  const Index3 last = grid.cell_at(segment.from.cwiseMax(segment.to)) + 1;
  double length = 0;
  for_each_grid_index(first, last, [&](const Index3& node) {
    if (node[axis] == grid.cells()[axis]) return;
    if (!segment.holds(grid.point(node)) || !segment.holds(grid.point(node + unit_step(axis)))) return;
    if (is_metal) grid.shorten({node, axis}, 0);  // An edge with no free length is metal.
    length += grid.width(axis, node[axis]);
  });
  return length;
}

/// Whether the end of a wire touches neither another wire nor a metal face.
bool is_free_wire_end(const Domain& domain, Node end) {
  const Mesh& mesh = domain.mesh;
  const auto passes_through_it = [&](const Wire& wire) { return axis_of(wire).holds(mesh.points[end]); };
  if (std::ranges::count_if(domain.wires, passes_through_it) != 1) return false;
  for (const Cell cell : mesh.node_cells[end]) {
    for (const Signed<Face> face : mesh.cell_faces[cell]) {
      if (domain.metal_faces[face.id()] && std::ranges::count(mesh.face_nodes[face.id()], end) > 0)
        return false;
    }
  }
  return true;
}

}  // namespace

void lay_wires(const std::vector<Wire>& wires, const KeyLocator& locate, Domain& domain) {
  for_each_wire_segment(
      wires, locate,
      "Embed its line in the volume, with points at the gap's ends; or use [[shapes]], or --engine yee.",
      [&](const Segment& segment, bool is_metal) { return lay_segment_on_mesh(segment, is_metal, domain); });
}

void lay_wires(const std::vector<Wire>& wires, const KeyLocator& locate, Grid& grid) {
  for_each_wire_segment(
      wires, locate, "On the grid it must lie along x, y or z, with lines through its ends.",
      [&](const Segment& segment, bool is_metal) { return lay_segment_on_grid(segment, is_metal, grid); });
}

std::vector<SharpEdge> wire_edges(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::vector<SharpEdge> sharp_edges;
  for (const Wire& wire : domain.wires) {
    const Vec3 along = (to_vec(wire.to) - to_vec(wire.from)).normalized();
    const Vec3 radial = along.unitOrthogonal();
    Mat3 frame;
    frame << radial.transpose(), along.cross(radial).transpose(), along.transpose();
    SharpEdge sharp_edge;
    for (const Signed<Edge> edge : edges_along(mesh, axis_of(wire))) {
      const Node from = mesh.edge_nodes[edge.id()][edge.sign() > 0 ? 0 : 1];
      const Node to = mesh.edge_nodes[edge.id()][edge.sign() > 0 ? 1 : 0];
      // The material all around the wire is taken to be that of one cell at the edge.
      const auto has_edge = [&](Cell cell) { return std::ranges::count(mesh.cell_nodes[cell], to) > 0; };
      const Medium& medium = domain.medium(*std::ranges::find_if(mesh.node_cells[from], has_edge));
      const Wedge::Sector eps{2 * pi, transverse_mean(medium.eps, along) / eps0};
      const Wedge::Sector nu{2 * pi, transverse_mean(medium.nu, along) * mu0};
      sharp_edge.push_back({edge.id(), from, to, frame, {true, true}, {eps}, {nu}, wire.radius});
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
    if (!is_free_wire_end(domain, end)) continue;
    for (const Cell cell : mesh.node_cells[end]) {
      const Vec3 offset = domain.dual.cell_centres[cell] - mesh.points[end];
      if (sign * sharp_edge[0].tangent().dot(offset) > 0) cells.push_back(cell);
    }
  }
  return cells;
}

Stencil gap_stencil(const Space& space, const Wire& wire, const Vec3& direction, const std::string& where) {
  constexpr double least_cosine = 0.99;        // about 8 degrees
  constexpr double touching_tolerance = 1e-3;  // as a fraction of a cell's size
  const Segment gap = gap_of(wire);
  if (std::abs(direction.dot((gap.to - gap.from).normalized())) < least_cosine)
    bad_input("{}.direction: it must lie along the wire.", where);
  const Box box = Box(gap.from).extend(gap.to);
  const Submesh submesh = space.submesh([&](const Box& cell) {
    return cell.exteriorDistance(box) <= touching_tolerance * cell.diagonal().norm();
  });
  const std::vector<int> conductors = conductors_of(submesh);
  Stencil stencil;
  int ends_on_metal = 0;
  for (const Submesh::Link& edge : submesh.edges) {
    if (edge.metal || !gap.holds(submesh.points[edge.from]) || !gap.holds(submesh.points[edge.to])) continue;
    const bool points_forwards = direction.dot(submesh.points[edge.to] - submesh.points[edge.from]) > 0;
    stencil.terms.push_back({edge.id, points_forwards ? -1.0 : 1.0});
    for (const int node : {edge.from, edge.to}) {
      if (conductors[node] >= 0) ++ends_on_metal;
    }
  }
  if (ends_on_metal != 2)
    bad_input("{}: the gap '{}' must have metal at both of its ends, and none between. Move it, or the wire.",
              where, wire.gap);
  return stencil;
}

}  // namespace barywave
