#include "geometry/inputs/script_input.hpp"

#include <gmsh.h>

#include "core/errors.hpp"
#include "geometry/gmsh/volume_mesh.hpp"

namespace barywave {

Geometry mesh_script(const ScriptCall& script, const ScriptPermissions& permissions,
                     const MeshRequest& request, const std::filesystem::path& scratch) {
  const std::vector<std::string> notes = run_user_script(script, permissions, scratch);
  double scale = 1;
  gmsh::option::getNumber("Mesh.ScalingFactor", scale);
  if (!std::isfinite(scale) || scale <= 0)
    bad_input("{}: Mesh.ScalingFactor is {}. Make it positive.", request.origin, scale);
  Geometry geometry =
      refine_volume_mesh(generate_volume_mesh(request, scale), MeshSource::cad_model, request);
  geometry.notes.insert(geometry.notes.begin(), notes.begin(), notes.end());
  return geometry;
}

}  // namespace barywave
