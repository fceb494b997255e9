// The steps that the inputs which go through Gmsh share: generating the 3-D mesh, and refining it.
#pragma once

#include "geometry/geometry.hpp"
#include "geometry/gmsh/gmsh_model.hpp"

namespace barywave {

/// Runs Gmsh's 3-D mesher on the open model, and reads the cells. They are of second order if refinement is
/// to follow curves. `scale` multiplies all coordinates.
GmshMesh generate_volume_mesh(const MeshRequest& request, double scale = 1);

/// Where a mesh came from. Only a CAD model, which must still be open, has exact surfaces.
enum class MeshSource { cad_model, mesh_file };

/// Refines the mesh as requested, and records which of its surfaces are flat and which are smooth.
Geometry refine_volume_mesh(GmshMesh mesh, MeshSource source, const MeshRequest& request);

}  // namespace barywave
