#include "geometry/inputs/vtu_input.hpp"

#include "geometry/files/vtu.hpp"
#include "geometry/gmsh/cad_surfaces.hpp"
#include "geometry/gmsh/memory_estimate.hpp"
#include "mesh/refine.hpp"

namespace barywave {

Geometry load_vtu_file(const std::filesystem::path& file, const MeshRequest& request) {
  Geometry geometry{read_vtu(file, request.unit), Curves::unknown, {}};
  check_cell_count(geometry.elements, request.refine, request.case_file);
  geometry.elements = refined(std::move(geometry.elements), request.refine);
  mark_flat_patches(geometry.elements);
  return geometry;
}

}  // namespace barywave
