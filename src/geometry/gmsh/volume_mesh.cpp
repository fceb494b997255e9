#include "geometry/gmsh/volume_mesh.hpp"

#include <gmsh.h>

#include "core/errors.hpp"
#include "geometry/gmsh/cad_surfaces.hpp"
#include "geometry/gmsh/gmsh_session.hpp"
#include "geometry/gmsh/memory_estimate.hpp"

namespace barywave {

GmshMesh generate_volume_mesh(const MeshRequest& request, double scale) {
  check_memory_before_meshing(3, refinement_multiplier(3, request.refine), request.case_file);
  const auto generate = [&] {
    gmsh::option::setNumber("Mesh.SecondOrderIncomplete", 1);
    gmsh::model::mesh::generate(3);
    if (request.refine > 0 && request.follow_curves) gmsh::model::mesh::setOrder(2);
  };
  GmshSession::attempt(request.origin + ": Gmsh cannot mesh this geometry",
                       "Try smaller cells, or mend the geometry.", generate);
  return read_gmsh_mesh(
      {.origin = request.origin, .unit = request.unit, .grouped_volumes_only = true, .scale = scale});
}

Geometry refine_volume_mesh(GmshMesh mesh, MeshSource source, const MeshRequest& request) {
  check_cell_count(mesh.elements, request.refine, request.case_file);
  const bool from_cad = source == MeshSource::cad_model;
  const bool has_curved_cells = mesh.curved.order > 1;
  Geometry geometry;
  if (mesh.volumes_left_out > 0) {
    geometry.notes.push_back(
        fmt::format("{} volumes are in no Physical Volume and are left out, as Gmsh leaves them.",
                    mesh.volumes_left_out));
  }
  if (has_curved_cells && request.refine == 0)
    geometry.notes.emplace_back("Curved cells are used by their corners. mesh.refine follows their curves.");

  const Node first_new{count_of(mesh.elements.points)};
  Placement placement;
  if (request.follow_curves)
    placement = [&](const std::vector<ReferencePoint>& where) { return mesh.curved.place(where); };
  geometry.elements = refined(std::move(mesh.elements), request.refine, placement);
  mark_flat_patches(geometry.elements);
  if (from_cad) {
    if (request.follow_curves) snap_to_cad(geometry.elements, first_new, mesh.metres_per_model_unit);
    join_tangent_patches(geometry.elements, mesh.smooth_angles);
  }
  geometry.curves = from_cad || has_curved_cells ? Curves::known : Curves::unknown;
  return geometry;
}

}  // namespace barywave
