#include "mesh/conformity_check.hpp"

#include <unsupported/Eigen/BVH>

#include "core/constants.hpp"
#include "core/disjoint_sets.hpp"
#include "core/errors.hpp"
#include "core/parallel.hpp"

namespace barywave {
namespace {

using Tree = Eigen::KdBVH<double, 3, int>;

template <class Visit>
void for_each_near(const Tree& tree, const Vec3& point, const Visit& visit) {
  struct Search {
    const Vec3& point;
    const Visit& visit;
    bool intersectVolume(const Box& box) const { return box.contains(point); }
    bool intersectObject(int id) const { return visit(id), false; }
  } search{point, visit};
  Eigen::BVIntersect(tree, search);
}

struct Flat {
  Vec3 centre = Vec3::Zero();
  Vec3 normal = Vec3::Zero();
  double size = 0;

  Flat(const Mesh& mesh, Face face) {
    const auto loop = mesh.face_nodes[face];
    for (std::size_t k = 0; k < loop.size(); ++k) {
      centre += mesh.points[loop[k]] / count_of(loop);
      normal += (mesh.points[loop[k]] - mesh.points[loop[0]])
                    .cross(mesh.points[loop[(k + 1) % loop.size()]] - mesh.points[loop[0]]);
    }
    size = std::sqrt(normal.norm());
    normal.normalize();
  }
};

bool covers(const Mesh& mesh, Face face, const Vec3& point) {
  const Flat flat(mesh, face);
  if (flat.size == 0) return false;
  const auto loop = mesh.face_nodes[face];
  for (std::size_t k = 0; k < loop.size(); ++k) {
    if (flat.normal.dot(
            (mesh.points[loop[k]] - point).cross(mesh.points[loop[(k + 1) % loop.size()]] - point)) <
        -1e-9 * square(flat.size))
      return false;
  }
  return std::abs(flat.normal.dot(point - flat.centre)) < 1e-5 * flat.size;
}

bool holds(const Mesh& mesh, Cell cell, const Vec3& point) {
  return std::ranges::all_of(mesh.cell_faces[cell], [&](Signed<Face> face) {
    const Flat flat(mesh, face.id());
    return face.sign() * flat.normal.dot(point - flat.centre) < -1e-5 * flat.size;
  });
}

[[noreturn]] void unjoined(const Mesh& mesh, const std::string& how, const Vec3& point) {
  bad_input(
      "{}: volumes {} at {} but do not share their faces, so a metal wall would stand between them. Fragment "
      "them (BooleanFragments, or Coherence), or merge their nodes.",
      mesh.origin, how, mesh.unit.text(point));
}

template <class BoxOf>
Tree tree_of(const std::vector<int>& ids, const BoxOf& box_of) {
  std::vector<Box> boxes(ids.size());
  std::ranges::transform(ids, boxes.begin(), box_of);
  return {ids.begin(), ids.end(), boxes.begin(), boxes.end()};
}

}  // namespace

void check_conformity(const Mesh& mesh, const std::function<bool(Face)>& meant) {
  std::vector<int> outer;
  DisjointSets parts(count_of(mesh.shapes));
  for (const Face face : mesh.faces())
    mesh.on_boundary(face) ? outer.push_back(to_int(face))
                           : parts.join(to_int(mesh.face_cells[face][0]), to_int(mesh.face_cells[face][1]));
  const Tree faces = tree_of(outer, [&](int face) {
    Box box;
    for (const Node node : mesh.face_nodes[Face{face}]) box.extend(mesh.points[node]);
    return Box(box.min().array() - 1e-5 * box.diagonal().norm(),
               box.max().array() + 1e-5 * box.diagonal().norm());
  });
  parallel_for(count_of(outer), [&](int k) {
    const Flat own(mesh, Face{outer[k]});
    if (own.size == 0) return;
    for_each_near(faces, own.centre, [&](int other) {
      // A flat cell's own faces coincide too, which has its own message.
      if (mesh.face_cells[Face{other}][0] != mesh.face_cells[Face{outer[k]}][0] &&
          !(meant(Face{outer[k]}) && meant(Face{other})) && covers(mesh, Face{other}, own.centre))
        unjoined(mesh, "touch", own.centre);
    });
  });

  // The facets of two curved volumes that touch cut into each other.
  std::vector<int> cells(mesh.shapes.size()), roots;
  std::iota(cells.begin(), cells.end(), 0);
  for (const int cell : cells) roots.push_back(parts.root(cell));
  if (std::ranges::max(roots) == 0) return;
  const Tree solids = tree_of(cells, [&](int cell) { return mesh.bounds(Cell{cell}); });
  parallel_for(count_of(outer), [&](int k) {
    const Face face{outer[k]};
    for (const Vec3& point : {Flat(mesh, face).centre, mesh.points[mesh.face_nodes[face][0]]}) {
      for_each_near(solids, point, [&](int cell) {
        if (!meant(face) && roots[cell] != roots[to_int(mesh.face_cells[face][0])] &&
            holds(mesh, Cell{cell}, point))
          unjoined(mesh, "overlap", point);
      });
    }
  });
}

}  // namespace barywave
