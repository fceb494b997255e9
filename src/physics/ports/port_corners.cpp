#include "physics/ports/port_corners.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "core/disjoint_sets.hpp"
#include "mesh/conductors.hpp"
#include "physics/ports/port_kinds.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// The edges of a wave port's faces.
struct PortOutline {
  Vec3 normal;
  std::set<Edge> edges;
};

/// Those of the `shared` edges whose chains start and end on one conductor of a port's face.
std::vector<Edge> chains_on_one_conductor(const Domain& domain, const PortOutline& port,
                                          const std::vector<Edge>& shared) {
  const Mesh& mesh = domain.mesh;
  const auto ends_of = [&](Edge edge) {
    return std::array{to_int(original_of(mesh, mesh.edge_nodes[edge][0])),
                      to_int(original_of(mesh, mesh.edge_nodes[edge][1]))};
  };
  DisjointSets conductors(count_of(mesh.points));
  std::set<int> on_metal;
  for (const Edge edge : port.edges) {
    if (!domain.metal_edges[edge]) continue;
    const auto [from, to] = ends_of(edge);
    conductors.join(from, to);
    on_metal.insert({from, to});
  }
  DisjointSets chains(count_of(mesh.points));
  for (const Edge edge : shared) chains.join(ends_of(edge)[0], ends_of(edge)[1]);
  std::map<int, std::set<int>> contacts;  // the nodes on metal of each chain
  for (const Edge edge : shared) {
    for (const int node : ends_of(edge)) {
      if (on_metal.contains(node)) contacts[chains.root(node)].insert(node);
    }
  }
  std::vector<Edge> closed;
  for (const Edge edge : shared) {
    const std::set<int>& nodes = contacts[chains.root(ends_of(edge)[0])];
    const auto is_on_first_conductor = [&](int node) {
      return conductors.root(node) == conductors.root(*nodes.begin());
    };
    if (nodes.size() > 1 && std::ranges::all_of(nodes, is_on_first_conductor)) closed.push_back(edge);
  }
  return closed;
}

}  // namespace

std::vector<Edge> port_corner_edges(const Domain& domain, const std::vector<Port>& ports) {
  constexpr double parallel_cosine = 0.999;
  std::vector<PortOutline> outlines;
  std::vector<Edge> corners;
  for (const Port& port : ports) {
    if (!port_kind(port.type).has_cross_section) continue;
    PortOutline outline;
    for (const Face face : find_surface(domain.mesh, port.surface, port.name).members) {
      outline.normal = domain.dual.face_areas[face].normalized();
      for (const Signed<Edge> edge : domain.mesh.face_edges[face]) outline.edges.insert(edge.id());
    }
    for (const PortOutline& other : outlines) {
      if (other.normal.dot(outline.normal) > parallel_cosine) continue;
      std::vector<Edge> shared;
      std::ranges::set_intersection(outline.edges, other.edges, std::back_inserter(shared));
      std::erase_if(shared, [&](Edge edge) -> bool { return domain.metal_edges[edge]; });
      if (!shared.empty())
        std::ranges::copy(chains_on_one_conductor(domain, outline, shared), std::back_inserter(corners));
    }
    outlines.push_back(std::move(outline));
  }
  return corners;
}

// On the grid both ports face along an axis, so the corner is a grid line.
void close_port_corners(const Mesh& mesh, const std::vector<Edge>& corner_edges, Grid& grid) {
  for (const Edge edge : corner_edges) {
    int axis = 0;
    mesh.vector(edge).cwiseAbs().maxCoeff(&axis);
    const Vec3 middle = mesh.middle(edge);
    Index3 node = grid.cell_at(middle);
    for (int across = 0; across < 3; ++across) {
      if (middle[across] > grid.box(grid.cell_at(middle)).center()[across]) ++node[across];
    }
    const double half_length = mesh.vector(edge).norm() / 2;
    const int last = grid.cell_along(axis, middle[axis] + half_length);
    for (node[axis] = grid.cell_along(axis, middle[axis] - half_length); node[axis] <= last; ++node[axis]) {
      const double centre = grid.lines()[axis][node[axis]] + grid.width(axis, node[axis]) / 2;
      constexpr double rounding = 1 + 1e-9;
      if (std::abs(centre - middle[axis]) <= rounding * half_length) grid.shorten({node, axis}, 0);
    }
  }
}

}  // namespace barywave
