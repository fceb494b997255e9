#include "grid/boundary_triangles.hpp"

#include <algorithm>
#include <map>

#include "mesh/conductors.hpp"

namespace barywave {
namespace {

/// The least cosine between a triangle's normal and the axis that it counts as normal to. A sliver can be
/// thin along an axis without being normal to it.
constexpr double least_normal_cosine = 0.99;

/// Whether a face of the mesh is a wall, separates two media, or carries a sheet or a lumped element.
bool is_model_surface(const Domain& domain, Face face) {
  const auto [inner, outer] = domain.mesh.face_cells[face];
  return outer == Cell::none || domain.medium_of[inner] != domain.medium_of[outer] ||
         domain.sheets.contains(face) || domain.lumped_faces.contains(face);
}

BoundaryTriangle::Kind surface_kind(const Domain& domain, Face face) {
  const auto [inner, outer] = domain.mesh.face_cells[face];
  if (outer != Cell::none) return BoundaryTriangle::Kind::interior;
  return domain.metal_faces[face] ? BoundaryTriangle::Kind::metal : BoundaryTriangle::Kind::magnetic;
}

bool is_on_curved_surface(const Mesh& mesh, Face face) {
  const auto patch = mesh.patches.find(face);
  return patch != mesh.patches.end() && patch->second.id >= 0 && !patch->second.flat;
}

/// The sorted nodes that a face had before the mesh was cut open along its sheets. The two sides of a sheet
/// have the same.
std::vector<Node> original_nodes_of(const Mesh& mesh, Face face) {
  std::vector<Node> nodes;
  for (const Node node : mesh.face_nodes[face]) nodes.push_back(original_of(mesh, node));
  std::ranges::sort(nodes);
  return nodes;
}

}  // namespace

int BoundaryTriangle::axis(double tolerance) const {
  int thinnest = 0;
  const double thickness = bounds().sizes().minCoeff(&thinnest);
  const bool is_normal = thickness <= tolerance && std::abs(normal()[thinnest]) > least_normal_cosine;
  return is_normal ? thinnest : -1;
}

std::vector<BoundaryTriangle> boundary_triangles_of(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  std::vector<BoundaryTriangle> triangles;
  std::map<std::vector<Node>, std::size_t> first_triangles;  // of each face, by its original nodes
  for (const Face face : mesh.faces()) {
    if (!is_model_surface(domain, face)) continue;
    const auto [inner, outer] = mesh.face_cells[face];
    const auto nodes = mesh.face_nodes[face];
    const auto [first, is_new] = first_triangles.try_emplace(original_nodes_of(mesh, face), triangles.size());
    if (!is_new) {
      // This is the second side of a sheet. It adds only its medium to the triangles of the first side.
      for (std::size_t k = 2; k < nodes.size(); ++k)
        triangles[first->second + k - 2].media[1] = domain.medium_of[inner];
      continue;
    }
    BoundaryTriangle triangle;
    triangle.media = {domain.medium_of[inner], outer == Cell::none ? -1 : domain.medium_of[outer]};
    triangle.kind = surface_kind(domain, face);
    triangle.face = face;
    triangle.on_curve = is_on_curved_surface(mesh, face);
    triangle.sheet = domain.sheets.contains(face) ? &domain.sheets.at(face) : nullptr;
    for (std::size_t k = 2; k < nodes.size(); ++k) {
      triangle.corners = {mesh.points[nodes[0]], mesh.points[nodes[k - 1]], mesh.points[nodes[k]]};
      triangles.push_back(triangle);
    }
  }
  return triangles;
}

}  // namespace barywave
