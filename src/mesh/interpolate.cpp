#include "mesh/interpolate.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// How far inside each face a point is, as a share of how far the cell's centre is.
std::vector<double> depths(const Mesh& mesh, const Dual& dual, Cell cell, const Vec3& point) {
  std::vector<double> result;
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    const Vec3& area = dual.face_areas[face.id()];
    const Vec3& on_face = dual.face_points[face.id()];
    result.push_back(area.dot(on_face - point) / area.dot(on_face - dual.cell_centres[cell]));
  }
  return result;
}

double wachspress_weight(const Mesh& mesh, const Dual& dual, Cell cell, const Corner& corner,
                         const std::vector<double>& depth) {
  Directions polar;
  for (const int side : corner.sides) {
    const Face face = mesh.cell_faces[cell][side].id();
    const Vec3& area = dual.face_areas[face];
    polar.emplace_back(
        area / (area.dot(dual.face_points[face] - dual.cell_centres[cell]) * std::max(depth[side], 1e-9)));
  }
  const int n = count_of(polar);
  double weight = 0;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) {
      for (int k = 0; k < j; ++k) weight += std::abs(polar[i].dot(polar[j].cross(polar[k])));
    }
  }
  return weight / (n - 2);
}

}  // namespace

Cell locate(const Mesh& mesh, const Dual& dual, const Vec3& point) {
  Cell best = Cell::none;
  double deepest = -0.25;
  for (const Cell cell : mesh.cells()) {
    const Box box = mesh.bounds(cell);
    if (box.exteriorDistance(point) > 0.1 * box.sizes().minCoeff()) continue;
    if (const double depth = std::ranges::min(depths(mesh, dual, cell, point)); depth > deepest) {
      deepest = depth;
      best = cell;
    }
  }
  return best;
}

std::array<Stencil, 3> interpolate(const Mesh& mesh, const Dual& dual, Cell cell, const Vec3& point,
                                   Field field) {
  const std::vector<double> depth = depths(mesh, dual, cell, point);
  std::array<Stencil, 3> stencils{{{field, {}}, {field, {}}, {field, {}}}};
  double total = 0;
  for (const Node node : mesh.cell_nodes[cell]) {
    const Corner corner = corner_of(mesh, dual, cell, node);
    const double weight = wachspress_weight(mesh, dual, cell, corner, depth);
    total += weight;
    const bool electric = field == Field::e;
    const Directions solve =
        electric ? edge_reconstruction(corner) : face_reconstruction(mesh, dual, cell, corner);
    for (std::size_t k = 0; k < solve.size(); ++k) {
      const int index =
          electric ? to_int(corner.arms[k].edge.id()) : to_int(mesh.cell_faces[cell][corner.sides[k]].id());
      const double scale = electric ? 0.5 * corner.arms[k].edge.sign() * weight : weight;
      for (int axis = 0; axis < 3; ++axis) stencils[axis].terms.push_back({index, scale * solve[k][axis]});
    }
  }
  for (Stencil& stencil : stencils) {
    for (StencilTerm& term : stencil.terms) term.weight /= total;
    stencil.compress();
  }
  return stencils;
}

std::vector<Vec3> slice(const Mesh& mesh, Cell cell, int axis, double level) {
  const Box box = mesh.bounds(cell);
  if (box.min()[axis] >= level || box.max()[axis] < level) return {};
  std::vector<Vec3> polygon;
  Vec3 middle = Vec3::Zero();
  for (const Signed<Edge> edge : edges_of(mesh, cell)) {
    const Vec3& a = mesh.points[mesh.edge_nodes[edge.id()][0]];
    const Vec3& b = mesh.points[mesh.edge_nodes[edge.id()][1]];
    if ((a[axis] < level) == (b[axis] < level)) continue;
    middle += polygon.emplace_back(a + (level - a[axis]) / (b[axis] - a[axis]) * (b - a));
  }
  middle /= count_of(polygon);
  const int u = (axis + 1) % 3, v = (axis + 2) % 3;
  std::ranges::sort(polygon, {},
                    [&](const Vec3& p) { return std::atan2(p[v] - middle[v], p[u] - middle[u]); });
  return polygon;
}

}  // namespace barywave
