#include "geometry/surfaces/flat_face.hpp"

#include <map>
#include <set>

#include "core/disjoint_sets.hpp"
#include "core/distance.hpp"
#include "core/errors.hpp"

namespace barywave {
namespace {

/// Facets whose normals differ by less than this many radians lie in one plane. It allows for meshes that
/// were stored in single precision.
constexpr double coplanar_tolerance = 1e-3;
/// How far from a face the point may be, as a fraction of the model's size. It allows for coordinates that
/// were typed with three or four digits.
constexpr double pick_tolerance = 1e-3;
/// A face that meets two or more neighbours at less than this angle is taken for a facet of a curved surface.
constexpr double smooth_surface_angle = 25 * pi / 180;

struct FlatFace {
  std::vector<int> facets;
  Box box;
  double distance = infinity;        ///< from the point to the nearest facet
  double plane_distance = infinity;  ///< from the point to the plane
  std::set<int> smooth_neighbours;   ///< the faces that it meets at a small angle
};

Vec3 normal_of(const Elements& elements, std::span<const Node> loop) {
  const auto corner = [&](std::size_t k) -> Vec3 {
    return elements.points[loop[k]] - elements.points[loop[0]];
  };
  Vec3 area = Vec3::Zero();
  for (std::size_t k = 2; k < loop.size(); ++k) area += corner(k - 1).cross(corner(k));
  return area.normalized();
}

double distance_to_facet(const Elements& elements, std::span<const Node> loop, const Vec3& normal,
                         const Vec3& point) {
  double to_perimeter = infinity;
  bool above_the_inside = true;
  for (std::size_t k = 0; k < loop.size(); ++k) {
    const Vec3& start = elements.points[loop[k]];
    const Vec3& end = elements.points[loop[(k + 1) % loop.size()]];
    above_the_inside = above_the_inside && (end - start).cross(point - start).dot(normal) >= 0;
    to_perimeter = std::min(to_perimeter, distance_to_segment(point, start, end));
  }
  return above_the_inside ? std::abs(normal.dot(point - elements.points[loop[0]])) : to_perimeter;
}

/// Joins the visible facets into flat faces, and finds the distance of each from the point.
std::vector<FlatFace> flat_faces(const Elements& elements, const VisibleFaces& visible, const Vec3& point) {
  std::vector<Vec3> normals;
  std::map<std::pair<Node, Node>, std::vector<int>> at_edges;
  for (const int k : visible.loops.ids()) {
    const auto loop = visible.loops[k];
    normals.push_back(normal_of(elements, loop));
    if (visible.sides[k].facet < 0) continue;
    for (std::size_t at = 0; at < loop.size(); ++at)
      at_edges[std::minmax(loop[at], loop[(at + 1) % loop.size()])].push_back(k);
  }
  const auto is_outer = [&](int k) { return visible.sides[k].other == Cell::none; };
  DisjointSets joined(count_of(normals));
  std::vector<std::pair<int, int>> smooth_pairs;
  for (const auto& entry : at_edges) {
    for (const int a : entry.second) {
      for (const int b : entry.second) {
        if (is_outer(a) != is_outer(b)) continue;
        const double sine = normals[a].cross(normals[b]).norm();
        if (sine < coplanar_tolerance) {
          joined.join(a, b);
        } else if (sine < std::sin(smooth_surface_angle)) {
          smooth_pairs.emplace_back(a, b);
        }
      }
    }
  }
  std::map<int, FlatFace> by_root;
  for (const int k : visible.loops.ids()) {
    if (visible.sides[k].facet < 0) continue;
    FlatFace& face = by_root[joined.root(k)];
    face.facets.push_back(visible.sides[k].facet);
    for (const Node node : visible.loops[k]) face.box.extend(elements.points[node]);
    const double distance = distance_to_facet(elements, visible.loops[k], normals[k], point);
    if (distance >= face.distance) continue;
    face.distance = distance;
    face.plane_distance = std::abs(normals[k].dot(point - elements.points[visible.loops[k][0]]));
  }
  for (const auto& [a, b] : smooth_pairs) by_root[joined.root(a)].smooth_neighbours.insert(joined.root(b));
  std::vector<FlatFace> faces;
  faces.reserve(by_root.size());
  for (auto& entry : by_root) faces.push_back(std::move(entry.second));
  return faces;
}

bool is_curved(const Elements& elements, const FlatFace& face) {
  if (elements.facet_patches[face.facets[0]].flat) return false;
  return elements.patches_from_cad || face.smooth_neighbours.size() >= 2;
}

}  // namespace

std::vector<int> flat_face_at(const Elements& elements, const VisibleFaces& visible, const Vec3& point,
                              const std::string& where) {
  Box model;
  for (const Vec3& node : elements.points) model.extend(node);
  const double tolerance = pick_tolerance * model.diagonal().norm();
  const LengthUnit& unit = elements.unit;
  std::vector<FlatFace> faces = flat_faces(elements, visible, point);
  if (faces.empty()) bad_input("{}: the model has no faces to choose from.", where);
  std::ranges::sort(faces, {}, &FlatFace::distance);

  if (faces[0].distance > tolerance) {
    // The point is on no face, but it may be in a hole of one.
    const auto surrounds_point = [&](const FlatFace& face) {
      return face.plane_distance <= tolerance && face.box.exteriorDistance(point) <= tolerance &&
             !is_curved(elements, face);
    };
    const auto around = std::ranges::find_if(faces, surrounds_point);
    if (around != faces.end()) return around->facets;
    bad_input("{}: {} is on no flat face; the nearest face is {} away. Move the point, or check the units.",
              where, unit.text(point), unit.text(faces[0].distance));
  }
  if (is_curved(elements, faces[0])) {
    bad_input(
        "{}: the surface at {} is curved. Give a point on a flat face, or pick the surface with a box "
        "(from and to).",
        where, unit.text(point));
  }
  // The nearest face is the one meant only if it is clearly nearer than the next.
  if (faces.size() > 1 && faces[1].distance <= 2 * faces[0].distance + coplanar_tolerance * tolerance)
    bad_input("{}: {} is on an edge between two faces. Move it into the middle of one.", where,
              unit.text(point));
  return faces[0].facets;
}

}  // namespace barywave
