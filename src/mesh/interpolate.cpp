#include "mesh/interpolate.hpp"

#include <algorithm>

namespace barywave {
namespace {

/// For each face of a cell, the distance of a point from that face relative to the distance of the cell's
/// centre: 1 at the centre, 0 on the face, and negative outside it.
std::vector<double> relative_depths(const Mesh& mesh, const Dual& dual, Cell cell, const Vec3& point) {
  std::vector<double> result;
  for (const Signed<Face> face : mesh.cell_faces[cell]) {
    const Vec3& area = dual.face_areas[face.id()];
    const Vec3& on_face = dual.face_points[face.id()];
    result.push_back(area.dot(on_face - point) / area.dot(on_face - dual.cell_centres[cell]));
  }
  return result;
}

/// The Wachspress coordinate of one corner, before normalisation: the determinant of the normals of the
/// corner's faces, each divided by the point's distance from that face. With more than three faces, all
/// triples are summed.
double wachspress_weight(const Mesh& mesh, const Dual& dual, Cell cell, const Corner& corner,
                         const std::vector<double>& depth) {
  constexpr double min_depth = 1e-9;  // Keeps the weight finite for a point on or outside a face.
  Directions scaled_normals;
  for (const int side : corner.sides) {
    const Face face = mesh.cell_faces[cell][side].id();
    const Vec3& area = dual.face_areas[face];
    const double area_times_height = area.dot(dual.face_points[face] - dual.cell_centres[cell]);
    scaled_normals.emplace_back(area / (area_times_height * std::max(depth[side], min_depth)));
  }
  const int n = count_of(scaled_normals);
  double weight = 0;
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < i; ++j) {
      for (int k = 0; k < j; ++k)
        weight += std::abs(scaled_normals[i].dot(scaled_normals[j].cross(scaled_normals[k])));
    }
  }
  return weight / (n - 2);
}

}  // namespace

Cell locate(const Mesh& mesh, const Dual& dual, const Vec3& point) {
  // How far outside a cell a point may lie: as a relative depth, and relative to the cell's bounding box.
  constexpr double min_relative_depth = -0.25;
  constexpr double bounding_box_margin = 0.1;
  Cell best = Cell::none;
  double deepest = min_relative_depth;
  for (const Cell cell : mesh.cells()) {
    const Box box = mesh.bounds(cell);
    if (box.exteriorDistance(point) > bounding_box_margin * box.sizes().minCoeff()) continue;
    const double depth = std::ranges::min(relative_depths(mesh, dual, cell, point));
    if (depth > deepest) {
      deepest = depth;
      best = cell;
    }
  }
  return best;
}

std::array<Stencil, 3> interpolate(const Mesh& mesh, const Dual& dual, Cell cell, const Vec3& point,
                                   Field field) {
  const std::vector<double> depth = relative_depths(mesh, dual, cell, point);
  std::array<Stencil, 3> stencils{{{field, {}}, {field, {}}, {field, {}}}};
  double total = 0;
  for (const Node node : mesh.cell_nodes[cell]) {
    const Corner corner = corner_of(mesh, dual, cell, node);
    const double weight = wachspress_weight(mesh, dual, cell, corner, depth);
    total += weight;
    const bool electric = field == Field::e;
    const Directions basis =
        electric ? edge_reconstruction(corner) : face_reconstruction(mesh, dual, cell, corner);
    for (std::size_t k = 0; k < basis.size(); ++k) {
      const int index =
          electric ? to_int(corner.arms[k].edge.id()) : to_int(mesh.cell_faces[cell][corner.sides[k]].id());
      // A half edge has half of its edge's voltage.
      const double scale = electric ? 0.5 * corner.arms[k].edge.sign() * weight : weight;
      for (int axis = 0; axis < 3; ++axis) stencils[axis].terms.push_back({index, scale * basis[k][axis]});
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
    const Vec3 crossing = a + (level - a[axis]) / (b[axis] - a[axis]) * (b - a);
    polygon.push_back(crossing);
    middle += crossing;
  }
  middle /= count_of(polygon);
  // Sort the crossings by their angle round the middle, in the plane's axes u and v.
  const int u = (axis + 1) % 3;
  const int v = (axis + 2) % 3;
  std::ranges::sort(polygon, {},
                    [&](const Vec3& p) { return std::atan2(p[v] - middle[v], p[u] - middle[u]); });
  return polygon;
}

}  // namespace barywave
