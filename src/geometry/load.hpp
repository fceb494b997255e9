// The entry point of the geometry module: from a case's shapes, CAD file, script or mesh file to mesh
// elements.
#pragma once

#include <functional>

#include "barywave/model/case.hpp"
#include "geometry/geometry.hpp"
#include "geometry/gmsh/script.hpp"

namespace barywave {

/// Meshes or reads the case's geometry, refines it, and adds the surfaces that the case names.
/// Gmsh and VTK run in a child process, since damaged files can crash them. `while_waiting` is called
/// regularly in the meantime, and may throw to cancel the work.
Geometry load_geometry(const Case& description, const ScriptPermissions& permissions = {},
                       const std::function<void()>& while_waiting = {});

}  // namespace barywave
