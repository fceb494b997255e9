// Loads the geometry from a Gmsh script (.geo).
#pragma once

#include "geometry/geometry.hpp"
#include "geometry/gmsh/script_runner.hpp"

namespace barywave {

/// Runs the script in the open GmshSession, meshes its model with the script's own cell sizes, and refines
/// the mesh. `scratch` is a folder for temporary files.
Geometry mesh_script(const ScriptCall& script, const ScriptPermissions& permissions,
                     const MeshRequest& request, const std::filesystem::path& scratch);

}  // namespace barywave
