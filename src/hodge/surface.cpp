#include "hodge/surface.hpp"

namespace barywave {

SurfaceCorner surface_corner(const Mesh& mesh, const Dual& dual, Face face, int at) {
  const auto loop = mesh.face_nodes[face];
  const int n = count_of(loop);
  const Edge a = mesh.face_edges[face][at].id(), b = mesh.face_edges[face][(at + n - 1) % n].id();
  const Directions solve =
      reconstruction({mesh.vector(a), mesh.vector(b), mesh.vector(a).cross(mesh.vector(b))});
  const Vec3 diagonal = dual.face_points[face] - mesh.points[loop[at]];
  return {diagonal.cross(mesh.middle(a) - mesh.middle(b)).norm() / 2, {a, b}, {solve[0], solve[1]}};
}

}  // namespace barywave
