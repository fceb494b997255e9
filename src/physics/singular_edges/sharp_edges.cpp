#include "physics/singular_edges/sharp_edges.hpp"

#include <map>

namespace barywave {
namespace {

constexpr double degree = pi / 180;

/// An edge's two outer faces: first the one whose loop runs against it.
using Walls = std::array<Face, 2>;

std::map<Edge, Walls> walls_of_metal_edges(const Domain& domain) {
  std::map<Edge, Walls> walls;
  for (const Face face : domain.mesh.faces()) {
    if (!domain.mesh.on_boundary(face)) continue;
    for (const Signed<Edge> edge : domain.mesh.face_edges[face]) {
      if (!domain.metal_edges[edge.id()]) continue;
      walls.try_emplace(edge.id(), Walls{Face::none, Face::none}).first->second[edge.sign() > 0 ? 1 : 0] =
          face;
    }
  }
  return walls;
}

Face next_face_around(const Mesh& mesh, Edge edge, Cell cell, Face face) {
  for (const Signed<Face> other : mesh.cell_faces[cell]) {
    if (other.id() != face && std::ranges::count(mesh.face_edges[other.id()], edge, &Signed<Edge>::id) > 0)
      return other.id();
  }
  return Face::none;
}

/// Walks through the cells around the edge, from its first wall to its last.
SharpEdgeSegment survey(const Domain& domain, Edge edge, Walls walls, bool forwards) {
  const Mesh& mesh = domain.mesh;
  if (!forwards) std::swap(walls[0], walls[1]);
  SharpEdgeSegment result{edge,
                          mesh.edge_nodes[edge][forwards ? 0 : 1],
                          mesh.edge_nodes[edge][forwards ? 1 : 0],
                          {},
                          {domain.metal_faces[walls[0]], domain.metal_faces[walls[1]]},
                          {},
                          {}};
  const Vec3 along = (mesh.points[result.to] - mesh.points[result.from]).normalized();
  const auto away = [&](Face face) -> Vec3 {
    return along.cross(domain.dual.face_points[face] - mesh.middle(edge)).cross(along).normalized();
  };
  result.frame << away(walls[0]).transpose(), along.cross(away(walls[0])).transpose(), along.transpose();
  double angle = 0;
  Face face = walls[0];
  for (Cell cell = mesh.face_cells[face][0]; cell != Cell::none; cell = mesh.across(face, cell)) {
    const Vec3 before = away(face);
    face = next_face_around(mesh, edge, cell, face);
    angle += std::atan2(std::abs(before.cross(away(face)).dot(along)), before.dot(away(face)));
    result.eps.push_back({angle, across(domain.medium(cell).eps, along) / eps0});
    result.nu.push_back({angle, across(domain.medium(cell).nu, along) * mu0});
  }
  return result;
}

bool is_sharp(const Domain& domain, Edge edge, const Walls& walls) {
  const Mesh& mesh = domain.mesh;
  const bool mirrored = domain.metal_faces[walls[0]] != domain.metal_faces[walls[1]];
  const double alike =
      domain.dual.face_areas[walls[0]].normalized().dot(domain.dual.face_areas[walls[1]].normalized());
  if (!mirrored && alike > std::cos(2 * degree)) return false;
  // By how much the surface turns; a magnetic wall is a mirror in which it goes on.
  const double turn = (mirrored ? 2 : 1) * survey(domain, edge, walls, true).eps.back().end - pi;
  if (turn < 2 * degree) return false;
  const auto patch = [&](int side) {
    const Face face =
        walls[mirrored
                  ? index_of(std::array{domain.metal_faces[walls[0]], domain.metal_faces[walls[1]]}, true)
                  : side];
    return mesh.patches.contains(face) ? mesh.patches.at(face) : SurfacePatch();
  };

  if (mesh.patches_from_cad && !mirrored && patch(0).id >= 0 && patch(1).id >= 0)
    return patch(0).id != patch(1).id || turn > 100 * degree;
  if (patch(0).flat && patch(1).flat) return true;
  return turn > 50 * degree;  // Not even a circle in eight facets turns so much.
}

}  // namespace

double across(const Mat3& tensor, const Vec3& along) {
  return (tensor.trace() - along.dot(tensor * along)) / 2;
}

std::vector<SharpEdge> find_sharp_edges(const Domain& domain, const FaceFilter& ignored) {
  const Mesh& mesh = domain.mesh;
  std::map<Edge, Walls> sharp = walls_of_metal_edges(domain);
  std::erase_if(sharp, [&](const auto& entry) {
    const auto unusable = [&](Face face) { return face == Face::none || (ignored && ignored(face)); };
    return std::ranges::any_of(entry.second, unusable) || !is_sharp(domain, entry.first, entry.second);
  });
  std::unordered_map<Node, std::vector<Edge>> meeting;
  for (const auto& entry : sharp) {
    for (const Node node : mesh.edge_nodes[entry.first]) meeting[node].push_back(entry.first);
  }
  // Takes the edge that carries a crease on at one of its ends, if there is one.
  const auto carry_on = [&](const SharpEdgeSegment& last, bool at_front) -> std::optional<SharpEdgeSegment> {
    const Node node = at_front ? last.to : last.from;
    const std::vector<Edge>& edges = meeting[node];
    const Edge next = edges[edges[0] == last.edge && edges.size() == 2 ? 1 : 0];
    if (edges.size() != 2 || !sharp.contains(next)) return std::nullopt;
    SharpEdgeSegment result =
        survey(domain, next, sharp[next], (mesh.edge_nodes[next][0] == node) == at_front);
    if (result.frame.row(2).dot(last.frame.row(2)) < std::cos(50 * degree)) return std::nullopt;
    sharp.erase(next);
    return result;
  };
  std::vector<SharpEdge> sharp_edges;
  while (!sharp.empty()) {
    SharpEdge sharp_edge = {survey(domain, sharp.begin()->first, sharp.begin()->second, true)};
    sharp.erase(sharp.begin());
    while (const auto earlier = carry_on(sharp_edge.back(), false)) sharp_edge.push_back(*earlier);
    std::ranges::reverse(sharp_edge);
    while (const auto later = carry_on(sharp_edge.back(), true)) sharp_edge.push_back(*later);
    sharp_edges.push_back(std::move(sharp_edge));
  }
  return sharp_edges;
}

}  // namespace barywave
