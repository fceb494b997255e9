// Loads the geometry from a finished Gmsh mesh (.msh).
#pragma once

#include <filesystem>

#include "geometry/geometry.hpp"

namespace barywave {

/// Reads the file into the open GmshSession, and refines the mesh. `scratch` is a folder for temporary files.
Geometry load_msh_file(const std::filesystem::path& file, const MeshRequest& request,
                       const std::filesystem::path& scratch);

}  // namespace barywave
