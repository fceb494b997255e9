#include "mesh/dual.hpp"

#include <Eigen/LU>

#include "core/parallel.hpp"

namespace barywave {
namespace {

Vec3 mean_point(const Mesh& mesh, std::span<const Node> nodes) {
  Vec3 sum = Vec3::Zero();
  for (const Node node : nodes) sum += mesh.points[node];
  return sum / count_of(nodes);
}

/// Sets the area vector and the centroid of a face, which may be warped. The face is taken as a fan of
/// triangles round the mean of its nodes.
void compute_face_geometry(const Mesh& mesh, Face face, Dual& dual) {
  const auto loop = mesh.face_nodes[face];
  const Vec3 middle = mean_point(mesh, loop);
  Vec3 area = Vec3::Zero();
  Mat3 moment = Mat3::Zero();
  for (std::size_t k = 0; k < loop.size(); ++k) {
    const Vec3 a = mesh.points[loop[k]] - middle;
    const Vec3 b = mesh.points[loop[(k + 1) % loop.size()]] - middle;
    area += a.cross(b) / 2;
    moment += (a + b) / 3 * (a.cross(b) / 2).transpose();
  }
  dual.face_areas[face] = area;
  dual.face_points[face] = middle;
  if (area.squaredNorm() > 0) dual.face_points[face] += moment * area / area.squaredNorm();
}

CornerEdge& find_or_add_corner_edge(const Mesh& mesh, Corner& corner, Edge edge, Node node) {
  for (CornerEdge& corner_edge : corner.arms) {
    if (corner_edge.edge.id() == edge) return corner_edge;
  }
  const int sign = mesh.edge_nodes[edge][0] == node ? 1 : -1;
  return corner.arms.emplace_back(CornerEdge{{edge, sign}, sign * 0.5 * mesh.vector(edge), Vec3::Zero()});
}

}  // namespace

Dual barycentric_dual(const Mesh& mesh) {
  Dual dual;
  dual.cell_centres.resize(mesh.shapes.size());
  dual.face_points.resize(mesh.face_cells.size());
  dual.face_areas.resize(mesh.face_cells.size());
  parallel_for<Cell>(count_of(mesh.shapes),
                     [&](Cell cell) { dual.cell_centres[cell] = mean_point(mesh, mesh.cell_nodes[cell]); });
  parallel_for<Face>(count_of(mesh.face_cells), [&](Face face) { compute_face_geometry(mesh, face, dual); });
  return dual;
}

double volume_of(const Mesh& mesh, const Dual& dual, Cell cell) {
  double volume = 0;
  // Sum the pyramids that have a face as their base and the cell's centre as their apex.
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    volume += face.sign() *
              dual.face_areas[face.id()].dot(dual.face_points[face.id()] - dual.cell_centres[cell]) / 3;
  }
  return volume;
}

Corner corner_of(const Mesh& mesh, const Dual& dual, Cell cell, Node node) {
  Corner corner;
  const Vec3 centre = dual.cell_centres[cell] - mesh.points[node];
  const auto faces = mesh.cell_faces[cell];
  for (int side = 0; side < count_of(faces); ++side) {
    const Face face = faces[side].id();
    const int n = count_of(mesh.face_nodes[face]);
    const int at = index_of(mesh.face_nodes[face], node);
    if (at == n) continue;
    corner.sides.push_back(side);
    const Vec3 point = dual.face_points[face] - mesh.points[node];
    // The face's loop leaves the node along one edge and arrives along another. Each of the two gets one
    // triangle of its dual face (edge midpoint, face point, cell centre), and these have opposite
    // orientations.
    for (const auto& [k, sense] : {std::pair{at, 1}, std::pair{(at + n - 1) % n, -1}}) {
      CornerEdge& corner_edge = find_or_add_corner_edge(mesh, corner, mesh.face_edges[face][k].id(), node);
      const Vec3 area =
          sense * faces[side].sign() * 0.5 * (centre - corner_edge.half).cross(point - corner_edge.half);
      corner_edge.dual_area += area;
      corner.volume += area.dot(corner_edge.half) / 3;
    }
  }
  return corner;
}

Directions reconstruction(const Directions& directions) {
  if (directions.size() == 3) {
    const Vec3& a = directions[0];
    const Vec3& b = directions[1];
    const Vec3& c = directions[2];
    const double determinant = a.dot(b.cross(c));
    return {b.cross(c) / determinant, c.cross(a) / determinant, a.cross(b) / determinant};
  }
  Mat3 gram = Mat3::Zero();
  for (const Vec3& direction : directions) gram += direction * direction.transpose();
  const Mat3 inverse = gram.inverse();
  Directions result;
  for (const Vec3& direction : directions) result.emplace_back(inverse * direction);
  return result;
}

Directions edge_reconstruction(const Corner& corner) {
  Directions halves;
  for (const CornerEdge& corner_edge : corner.arms) halves.push_back(corner_edge.half);
  return reconstruction(halves);
}

Directions face_reconstruction(const Mesh& mesh, const Dual& dual, Cell cell, const Corner& corner) {
  Directions areas;
  for (const int side : corner.sides) areas.push_back(dual.face_areas[mesh.cell_faces[cell][side].id()]);
  return reconstruction(areas);
}

}  // namespace barywave
