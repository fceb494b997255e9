#include "geometry/sizing/metal_surface.hpp"

#include <gmsh.h>

#include <unordered_map>

#include "core/disjoint_sets.hpp"
#include "geometry/assembly/undrawn_space.hpp"
#include "geometry/shapes/plan_mesh.hpp"

namespace barywave {
namespace {

/// The field at an edge that turns by less than this is hardly singular.
constexpr double least_edge_turn = 20 * pi / 180;

using NodeTriple = std::array<std::size_t, 3>;

class MetalSurveyor {
 public:
  MetalSurveyor(const std::vector<Body>& bodies, const BodyIndices& board, const SolidFragments& fragments,
                const CellSizer& sizer)
      : bodies_(bodies), board_(board), fragments_(fragments), sizer_(sizer), conductors_(count_of(bodies)) {
    std::vector<std::size_t> tags;
    std::vector<double> xyz, unused;
    gmsh::model::mesh::getNodes(tags, xyz, unused, -1, -1, false, false);
    for (std::size_t k = 0; k < tags.size(); ++k) points_[tags[k]] = Vec3(&xyz[3 * k]);
    for (const FaceFragment& face : fragments.faces) {
      std::vector<std::size_t> elements, nodes;
      gmsh::model::mesh::getElementsByType(gmsh_triangle_type, elements, nodes, face.tag);
      for (std::size_t at = 0; at < nodes.size(); at += 3)
        triangles_[face.tag].push_back({nodes[at], nodes[at + 1], nodes[at + 2]});
    }
  }

  MetalSurface survey() && {
    join_conductors();
    for (const FaceFragment& face : fragments_.faces) add_face(face);
    for (const auto& [nodes, sides] : sides_) add_edge(nodes, sides);
    std::map<int, double> areas;
    for (const auto& [corners, normal, kind] : result_.triangles) {
      if (kind.conductor >= 0)
        areas[kind.conductor] += (corners[1] - corners[0]).cross(corners[2] - corners[0]).norm();
    }
    const auto area_of_entry = [](const auto& entry) { return entry.second; };
    if (areas.size() > 1) result_.ground = std::ranges::max_element(areas, {}, area_of_entry)->first;
    return std::move(result_);
  }

 private:
  /// A triangle at one of its sides.
  struct TriangleSide {
    int triangle;  ///< -1 in the wall of a zone
    int surface;
    Vec3 apex;
    double smooth_angle;
  };

  std::array<Vec3, 3> corners_of(const NodeTriple& nodes) const {
    return {points_.at(nodes[0]), points_.at(nodes[1]), points_.at(nodes[2])};
  }

  /// The index of the body that makes a face a conductor, or -1. The sheet of a lumped port or part is none.
  int body_of(const FaceFragment& face) const {
    const Body* body = face.conductor(bodies_);
    return body == nullptr || sizer_.is_lumped(body->name) ? -1 : static_cast<int>(body - bodies_.data());
  }

  /// Bodies that share a node touch. A layout also knows which of its islands are joined elsewhere.
  void join_conductors() {
    std::unordered_map<std::size_t, int> body_at_node;
    std::map<int, int> body_of_net;
    for (const FaceFragment& face : fragments_.faces) {
      const int body = body_of(face);
      if (body < 0) continue;
      for (const NodeTriple& nodes : triangles_[face.tag]) {
        for (const std::size_t node : nodes)
          conductors_.join(body, body_at_node.try_emplace(node, body).first->second);
      }
      if (const auto& island = bodies_[body].island)
        conductors_.join(
            body,
            body_of_net.try_emplace(sizer_.layout_gaps()->conductors().of(*island), body).first->second);
    }
  }

  /// Whether the normals of a face's triangles point into the volume that it bounds. A ray into a volume
  /// leaves it an odd number of times.
  bool faces_its_volume(const FaceFragment& face) {
    const NodeTriple& first = triangles_[face.tag].front();
    const auto [a, b, c] = corners_of(first);
    constexpr double tilt = 0.1;  // Keeps the ray off the sides of the triangles that it meets.
    const Vec3 direction = (b - a).cross(c - a).normalized() + tilt * generic_direction();
    bool is_odd = false;
    for (const int surface : surfaces_of({3, face.field_volumes[0]})) {
      for (const NodeTriple& nodes : triangles_[surface]) {
        if (nodes != first && ray_hits_triangle((a + b + c) / 3, direction, corners_of(nodes)))
          is_odd = !is_odd;
      }
    }
    return is_odd;
  }

  void add_face(const FaceFragment& face) {
    const int body = body_of(face);
    const bool has_one_side = face.field_volumes.size() == 1;
    if ((body < 0 && !has_one_side) || triangles_[face.tag].empty()) return;
    const MetalKind kind{body < 0 ? -1 : conductors_.root(body), !has_one_side, board_.contains(body)};
    const double sign = !has_one_side || faces_its_volume(face) ? 1 : -1;
    for (const NodeTriple& nodes : triangles_[face.tag]) {
      const std::array<Vec3, 3> corners = corners_of(nodes);
      const Vec3 normal = sign * (corners[1] - corners[0]).cross(corners[2] - corners[0]).normalized();
      if (normal.isZero()) continue;
      for (int k = 0; k < 3; ++k) {
        sides_[std::minmax(nodes[k], nodes[(k + 1) % 3])].push_back(
            {face.is_zone_wall ? -1 : count_of(result_.triangles), face.tag, corners[(k + 2) % 3],
             body < 0 ? 0 : bodies_[body].smooth_angle});
      }
      if (!face.is_zone_wall) result_.triangles.push_back({corners, normal, kind});
    }
  }

  /// Metal that ends in an outer wall, or goes on through the wall of a zone, has no edge there.
  void add_edge(const std::pair<std::size_t, std::size_t>& nodes, const std::vector<TriangleSide>& sides) {
    const auto is_wall = [&](const TriangleSide& side) {
      return side.triangle < 0 || result_.triangles[side.triangle].kind.conductor < 0;
    };
    if (sides.size() > 2 || std::ranges::any_of(sides, is_wall)) return;
    if (sides.size() == 2 && sides[0].surface == sides[1].surface) return;
    const Segment3d segment = {points_.at(nodes.first), points_.at(nodes.second)};
    const Vec3 along = (segment[1] - segment[0]).normalized();
    const auto away_from = [&](const TriangleSide& side) -> Vec3 {
      return along.cross(segment[0] - side.apex).cross(along).normalized();
    };
    const MetalTriangle& first = result_.triangles[sides.front().triangle];
    const Vec3 outward = away_from(sides.front()) + away_from(sides.back());
    const double least_turn =
        std::max({least_edge_turn, sides.front().smooth_angle, sides.back().smooth_angle});
    const bool is_convex = first.kind.is_sheet || outward.dot(first.normal) > 0;
    if (is_convex && outward.norm() > 2 * std::sin(least_turn / 2))
      result_.edges.push_back({segment, outward.normalized(), first.kind});
  }

  const std::vector<Body>& bodies_;
  const BodyIndices& board_;
  const SolidFragments& fragments_;
  const CellSizer& sizer_;
  DisjointSets conductors_;  ///< of the bodies
  std::unordered_map<std::size_t, Vec3> points_;
  std::map<int, std::vector<NodeTriple>> triangles_;  ///< by the tag of their surface
  std::map<std::pair<std::size_t, std::size_t>, std::vector<TriangleSide>> sides_;
  MetalSurface result_;
};

}  // namespace

MetalSurface survey_metal(const std::vector<Body>& bodies, const BodyIndices& board,
                          const SolidFragments& fragments, const CellSizer& sizer) {
  gmsh::model::mesh::generate(2);
  MetalSurface surface = MetalSurveyor(bodies, board, fragments, sizer).survey();
  gmsh::model::mesh::clear();
  return surface;
}

}  // namespace barywave
