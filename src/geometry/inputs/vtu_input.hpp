// Loads the geometry from a VTK unstructured grid (.vtu), whose cells may be general polyhedra.
#pragma once

#include <filesystem>

#include "geometry/geometry.hpp"

namespace barywave {

/// Reads the file and refines the mesh. Refinement keeps to the file's facets, since no curves are known.
Geometry load_vtu_file(const std::filesystem::path& file, const MeshRequest& request);

}  // namespace barywave
