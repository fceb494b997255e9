#include "physics/materials/ideal_conductors.hpp"

#include "mesh/conductors.hpp"
#include "mesh/cut.hpp"

namespace barywave {

std::optional<Domain> make_conductors_ideal(Domain& domain) {
  std::vector<Face> conductors;
  for (const Face face : domain.mesh.faces()) {
    if (domain.sheets.contains(face) && domain.sheets.at(face).conductor) conductors.push_back(face);
  }
  if (conductors.empty()) return std::nullopt;
  std::optional<Domain> lossy = domain;
  domain.mesh = cut_along(std::move(domain.mesh), conductors);
  domain.dual = barycentric_dual(domain.mesh);
  // The faces that the cut has added are the second sides of the sheets.
  domain.metal_faces.resize(domain.mesh.face_cells.size(), true);
  for (const Face face : conductors) domain.metal_faces[face] = true;
  domain.metal_edges = edges_on(domain.mesh, domain.metal_faces);
  return lossy;
}

}  // namespace barywave
