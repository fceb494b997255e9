#include "mesh/conformity_check.hpp"

#include <unsupported/Eigen/BVH>

#include "core/constants.hpp"
#include "core/disjoint_sets.hpp"
#include "core/errors.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

/// A bounding volume hierarchy over the ids of faces or cells.
using BoxTree = Eigen::KdBVH<double, 3, int>;

/// A point counts as lying on a face if it is within this fraction of the face's size.
constexpr double contact_tolerance = 1e-5;

/// Builds the tree, where `box_of(id)` is the bounding box of each object.
template <class BoxOf>
BoxTree make_box_tree(const std::vector<int>& ids, const BoxOf& box_of) {
  std::vector<Box> boxes(ids.size());
  std::ranges::transform(ids, boxes.begin(), box_of);
  return {ids.begin(), ids.end(), boxes.begin(), boxes.end()};
}

/// Calls `visit(id)` for every object whose box contains the point, and possibly for some others near it.
template <class Visit>
void for_each_near(const BoxTree& tree, const Vec3& point, const Visit& visit) {
  struct Search {
    const Vec3& point;
    const Visit& visit;
    bool intersectVolume(const Box& box) const { return box.contains(point); }
    bool intersectObject(int id) const {
      visit(id);
      return false;  // Continue the search.
    }
  };
  Search search{point, visit};
  Eigen::BVIntersect(tree, search);
}

/// The mean plane of a face.
struct FacePlane {
  Vec3 centre = Vec3::Zero();
  Vec3 normal = Vec3::Zero();  ///< a unit vector
  double size = 0;             ///< the square root of twice the face's area

  FacePlane(const Mesh& mesh, Face face) {
    const auto loop = mesh.face_nodes[face];
    const Vec3& origin = mesh.points[loop[0]];
    for (std::size_t k = 0; k < loop.size(); ++k) {
      const Vec3& here = mesh.points[loop[k]];
      const Vec3& next = mesh.points[loop[(k + 1) % loop.size()]];
      centre += here / count_of(loop);
      normal += (here - origin).cross(next - origin);
    }
    size = std::sqrt(normal.norm());
    normal.normalize();
  }
};

/// Whether a point lies on a convex face, including its edges.
bool face_contains(const Mesh& mesh, Face face, const Vec3& point) {
  const FacePlane plane(mesh, face);
  if (plane.size == 0) return false;
  const double area_round_off = 1e-9 * square(plane.size);
  const auto loop = mesh.face_nodes[face];
  for (std::size_t k = 0; k < loop.size(); ++k) {
    const Vec3& here = mesh.points[loop[k]];
    const Vec3& next = mesh.points[loop[(k + 1) % loop.size()]];
    const bool outside_edge = plane.normal.dot((here - point).cross(next - point)) < -area_round_off;
    if (outside_edge) return false;
  }
  return std::abs(plane.normal.dot(point - plane.centre)) < contact_tolerance * plane.size;
}

/// Whether a point lies inside a convex cell, and not on its surface.
bool cell_strictly_contains(const Mesh& mesh, Cell cell, const Vec3& point) {
  return std::ranges::all_of(mesh.cell_faces[cell], [&](Signed<Face> face) {
    const FacePlane plane(mesh, face.id());
    return face.sign() * plane.normal.dot(point - plane.centre) < -contact_tolerance * plane.size;
  });
}

/// The bounding box of a face, enlarged by the contact tolerance.
Box padded_face_bounds(const Mesh& mesh, Face face) {
  Box box;
  for (const Node node : mesh.face_nodes[face]) box.extend(mesh.points[node]);
  const double margin = contact_tolerance * box.diagonal().norm();
  return Box(box.min().array() - margin, box.max().array() + margin);
}

[[noreturn]] void throw_nonconforming(const Mesh& mesh, const std::string& verb, const Vec3& point) {
  bad_input(
      "{}: volumes {} at {} but do not share their faces, so a metal wall would stand between them. Fragment "
      "them (BooleanFragments, or Coherence), or merge their nodes.",
      mesh.origin, verb, mesh.unit.text(point));
}

/// Throws if the centre of one boundary face lies on another.
void check_no_touching_faces(const Mesh& mesh, const std::vector<int>& boundary_faces,
                             const std::function<bool(Face)>& is_intended_wall) {
  const BoxTree tree =
      make_box_tree(boundary_faces, [&](int face) { return padded_face_bounds(mesh, Face{face}); });
  parallel_for(count_of(boundary_faces), [&](int k) {
    const Face face{boundary_faces[k]};
    const FacePlane plane(mesh, face);
    if (plane.size == 0) return;
    for_each_near(tree, plane.centre, [&](int id) {
      const Face other{id};
      // The faces of a flattened cell coincide too, but the quality check has a better message for that.
      if (mesh.face_cells[other][0] == mesh.face_cells[face][0]) return;
      if (is_intended_wall(face) && is_intended_wall(other)) return;
      if (face_contains(mesh, other, plane.centre)) throw_nonconforming(mesh, "touch", plane.centre);
    });
  });
}

/// For each cell, the lowest cell that it is connected to through shared faces.
std::vector<int> connected_part_of_cells(const Mesh& mesh) {
  DisjointSets parts(count_of(mesh.shapes));
  for (const Face face : mesh.faces()) {
    if (!mesh.on_boundary(face))
      parts.join(to_int(mesh.face_cells[face][0]), to_int(mesh.face_cells[face][1]));
  }
  std::vector<int> part_of;
  for (const Cell cell : mesh.cells()) part_of.push_back(parts.root(to_int(cell)));
  return part_of;
}

/// Throws if a boundary face of one connected part of the mesh reaches into a cell of another. This finds
/// curved volumes that touch, whose faces cut through each other instead of coinciding.
void check_no_overlapping_parts(const Mesh& mesh, const std::vector<int>& boundary_faces,
                                const std::function<bool(Face)>& is_intended_wall) {
  const std::vector<int> part_of = connected_part_of_cells(mesh);
  const bool single_part = std::ranges::max(part_of) == 0;
  if (single_part) return;
  std::vector<int> cells(mesh.shapes.size());
  std::iota(cells.begin(), cells.end(), 0);
  const BoxTree tree = make_box_tree(cells, [&](int cell) { return mesh.bounds(Cell{cell}); });
  parallel_for(count_of(boundary_faces), [&](int k) {
    const Face face{boundary_faces[k]};
    const int own_part = part_of[to_int(mesh.face_cells[face][0])];
    for (const Vec3& point : {FacePlane(mesh, face).centre, mesh.points[mesh.face_nodes[face][0]]}) {
      for_each_near(tree, point, [&](int cell) {
        if (is_intended_wall(face) || part_of[cell] == own_part) return;
        if (cell_strictly_contains(mesh, Cell{cell}, point)) throw_nonconforming(mesh, "overlap", point);
      });
    }
  });
}

}  // namespace

void check_conformity(const Mesh& mesh, const std::function<bool(Face)>& is_intended_wall) {
  std::vector<int> boundary_faces;
  for (const Face face : mesh.faces()) {
    if (mesh.on_boundary(face)) boundary_faces.push_back(to_int(face));
  }
  check_no_touching_faces(mesh, boundary_faces, is_intended_wall);
  check_no_overlapping_parts(mesh, boundary_faces, is_intended_wall);
}

}  // namespace barywave
