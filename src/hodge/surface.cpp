#include "hodge/surface.hpp"

namespace barywave {

SurfaceCorner surface_corner(const Mesh& mesh, const Dual& dual, Face face, int at) {
  const auto loop = mesh.face_nodes[face];
  const int n = count_of(loop);
  const Edge a = mesh.face_edges[face][at].id();
  const Edge b = mesh.face_edges[face][(at + n - 1) % n].id();
  // With the normal as the third direction, the first two vectors of the reciprocal basis are tangential.
  const Vec3 normal = mesh.vector(a).cross(mesh.vector(b));
  const Directions basis = reconstruction({mesh.vector(a), mesh.vector(b), normal});
  // The corner is the quadrilateral (node, midpoint of a, face point, midpoint of b). Its area is half the
  // cross product of its diagonals.
  const Vec3 diagonal = dual.face_points[face] - mesh.points[loop[at]];
  const double area = diagonal.cross(mesh.middle(a) - mesh.middle(b)).norm() / 2;
  return {area, {a, b}, {basis[0], basis[1]}};
}

}  // namespace barywave
