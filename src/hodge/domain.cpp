#include "hodge/domain.hpp"

#include "mesh/conductors.hpp"

namespace barywave {

Domain make_domain(Mesh mesh, Table<Face, bool> metal_faces, std::vector<Medium> media,
                   Table<Cell, int> medium_of) {
  Dual dual = barycentric_dual(mesh);
  Table<Edge, bool> metal_edges = edges_on(mesh, metal_faces);
  return {std::move(mesh),      std::move(dual),        std::move(media),
          std::move(medium_of), std::move(metal_faces), std::move(metal_edges)};
}

}  // namespace barywave
