#include "physics/singular_edges/sharp_edges.hpp"

#include <map>

namespace barywave {
namespace {

constexpr double one_degree = pi / 180;

/// A surface that turns by less than this at an edge is smooth there.
constexpr double least_sharp_turn = 2 * one_degree;
/// Within one smooth CAD surface, only a turn above this is an edge.
constexpr double sharp_turn_within_cad_surface = 100 * one_degree;
/// Where the true surface is not known, a turn above this is an edge. Not even a circle of eight facets turns
/// so much.
constexpr double sharp_turn_between_facets = 50 * one_degree;
/// A chain of segments ends where its direction changes by more than this.
constexpr double chain_corner_angle = 50 * one_degree;

/// The two boundary faces at an edge. The first is the one whose loop runs against the edge.
using EdgeWalls = std::array<Face, 2>;

std::map<Edge, EdgeWalls> walls_of_metal_edges(const Domain& domain) {
  std::map<Edge, EdgeWalls> walls;
  for (const Face face : domain.mesh.faces()) {
    if (!domain.mesh.on_boundary(face)) continue;
    for (const Signed<Edge> edge : domain.mesh.face_edges[face]) {
      if (!domain.metal_edges[edge.id()]) continue;
      EdgeWalls& own = walls.try_emplace(edge.id(), EdgeWalls{Face::none, Face::none}).first->second;
      own[edge.sign() > 0 ? 1 : 0] = face;
    }
  }
  return walls;
}

/// The cell's other face at the edge.
Face next_face_around(const Mesh& mesh, Edge edge, Cell cell, Face face) {
  for (const Signed<Face> other : mesh.cell_faces[cell]) {
    if (other.id() != face && std::ranges::count(mesh.face_edges[other.id()], edge, &Signed<Edge>::id) > 0)
      return other.id();
  }
  return Face::none;
}

/// Walks through the cells around the edge from its first wall to its last, and records their angles and
/// materials. The segment runs in the edge's own direction if `forwards`.
SharpEdgeSegment describe_segment(const Domain& domain, Edge edge, EdgeWalls walls, bool forwards) {
  const Mesh& mesh = domain.mesh;
  SharpEdgeSegment segment{edge, mesh.edge_nodes[edge][0], mesh.edge_nodes[edge][1], {}, {}, {}, {}};
  if (!forwards) {
    std::swap(walls[0], walls[1]);
    std::swap(segment.from, segment.to);
  }
  segment.metal = {domain.metal_faces[walls[0]], domain.metal_faces[walls[1]]};
  const Vec3 along = (mesh.points[segment.to] - mesh.points[segment.from]).normalized();
  // The unit vector that lies in a face and is perpendicular to the edge.
  const auto radial = [&](Face face) -> Vec3 {
    return along.cross(domain.dual.face_points[face] - mesh.middle(edge)).cross(along).normalized();
  };
  segment.frame << radial(walls[0]).transpose(), along.cross(radial(walls[0])).transpose(), along.transpose();
  double angle = 0;
  Face face = walls[0];
  for (Cell cell = mesh.face_cells[face][0]; cell != Cell::none; cell = mesh.across(face, cell)) {
    const Vec3 before = radial(face);
    face = next_face_around(mesh, edge, cell, face);
    const Vec3 after = radial(face);
    angle += std::atan2(std::abs(before.cross(after).dot(along)), before.dot(after));
    segment.eps.push_back({angle, transverse_mean(domain.medium(cell).eps, along) / eps0});
    segment.nu.push_back({angle, transverse_mean(domain.medium(cell).nu, along) * mu0});
  }
  return segment;
}

SurfacePatch patch_of_wall(const Mesh& mesh, Face face) {
  return mesh.patches.contains(face) ? mesh.patches.at(face) : SurfacePatch();
}

bool is_sharp(const Domain& domain, Edge edge, const EdgeWalls& walls) {
  const Mesh& mesh = domain.mesh;
  // A magnetic wall is a mirror, in which the metal surface continues.
  const bool mirrored = domain.metal_faces[walls[0]] != domain.metal_faces[walls[1]];
  const double cosine =
      domain.dual.face_areas[walls[0]].normalized().dot(domain.dual.face_areas[walls[1]].normalized());
  if (!mirrored && cosine > std::cos(least_sharp_turn)) return false;
  const double field_angle = describe_segment(domain, edge, walls, true).eps.back().end;
  const double turn = (mirrored ? 2 : 1) * field_angle - pi;
  if (turn < least_sharp_turn) return false;

  if (mirrored) {
    const Face metal_wall = domain.metal_faces[walls[0]] ? walls[0] : walls[1];
    return patch_of_wall(mesh, metal_wall).flat || turn > sharp_turn_between_facets;
  }
  const SurfacePatch first = patch_of_wall(mesh, walls[0]);
  const SurfacePatch last = patch_of_wall(mesh, walls[1]);
  if (mesh.patches_from_cad && first.id >= 0 && last.id >= 0)
    return first.id != last.id || turn > sharp_turn_within_cad_surface;
  return (first.flat && last.flat) || turn > sharp_turn_between_facets;
}

/// Links sharp mesh edges into chains.
class SharpEdgeChainer {
 public:
  SharpEdgeChainer(const Domain& domain, std::map<Edge, EdgeWalls> sharp)
      : domain_(domain), remaining_(std::move(sharp)) {
    for (const auto& entry : remaining_) {
      for (const Node node : domain.mesh.edge_nodes[entry.first]) edges_at_[node].push_back(entry.first);
    }
  }

  bool is_done() const { return remaining_.empty(); }

  /// Takes the first remaining edge, and all that continue it in both directions.
  SharpEdge take_chain() {
    const auto [edge, walls] = *remaining_.begin();
    remaining_.erase(edge);
    SharpEdge chain = {describe_segment(domain_, edge, walls, true)};
    extend(chain, false);
    std::ranges::reverse(chain);
    extend(chain, true);
    return chain;
  }

 private:
  /// Appends the segments that follow the chain's last one, or else those that precede it.
  void extend(SharpEdge& chain, bool forwards) {
    while (true) {
      const SharpEdgeSegment& last = chain.back();
      const Node node = forwards ? last.to : last.from;
      const std::vector<Edge>& edges = edges_at_[node];
      if (edges.size() != 2) return;
      const Edge next = edges[0] == last.edge ? edges[1] : edges[0];
      if (!remaining_.contains(next)) return;
      const bool starts_here = domain_.mesh.edge_nodes[next][0] == node;
      SharpEdgeSegment segment = describe_segment(domain_, next, remaining_[next], starts_here == forwards);
      if (segment.tangent().dot(last.tangent()) < std::cos(chain_corner_angle)) return;
      remaining_.erase(next);
      chain.push_back(std::move(segment));
    }
  }

  const Domain& domain_;
  std::map<Edge, EdgeWalls> remaining_;                   ///< the sharp edges that are in no chain yet
  std::unordered_map<Node, std::vector<Edge>> edges_at_;  ///< all the sharp edges at each node
};

}  // namespace

double transverse_mean(const Mat3& tensor, const Vec3& along) {
  return (tensor.trace() - along.dot(tensor * along)) / 2;
}

std::vector<SharpEdge> find_sharp_edges(const Domain& domain, const FaceFilter& ignored) {
  const auto is_unusable = [&](Face face) { return face == Face::none || (ignored && ignored(face)); };
  std::map<Edge, EdgeWalls> sharp = walls_of_metal_edges(domain);
  std::erase_if(sharp, [&](const auto& entry) {
    return std::ranges::any_of(entry.second, is_unusable) || !is_sharp(domain, entry.first, entry.second);
  });
  SharpEdgeChainer chainer(domain, std::move(sharp));
  std::vector<SharpEdge> chains;
  while (!chainer.is_done()) chains.push_back(chainer.take_chain());
  return chains;
}

}  // namespace barywave
