// Meshes the geometry that needs automatic meshing: the case's [[shapes]], a layout, or the solids of a CAD
// file.
#pragma once

#include <filesystem>

#include "geometry/shapes/body_meshing.hpp"
#include "layout/layout_model.hpp"

namespace barywave {

// Each function builds its model in the open GmshSession, and adds the bounding box of each shape or solid to
// `shape_boxes`.

Geometry mesh_shapes(const std::vector<CaseShape>& shapes, const ShapeSettings& settings,
                     const MeshRequest& request, ShapeBoxes& shape_boxes);

/// The shapes are added to the layout's bodies, and replace them where they overlap.
Geometry mesh_layout(const LayoutModel& layout, const ShapeSettings& settings, const MeshRequest& request,
                     ShapeBoxes& shape_boxes);

/// Meshes the solids of a CAD file with tetrahedra. Its coordinates are taken to be in the request's unit.
Geometry mesh_cad_file(const std::filesystem::path& file, const ShapeSettings& settings,
                       const MeshRequest& request, ShapeBoxes& shape_boxes);

/// A STEP file states its own unit, and is read in millimetres. It is meshed in millimetres too, so that the
/// case's unit has no effect on the mesh.
Geometry mesh_step_file(const std::filesystem::path& file, const ShapeSettings& settings,
                        const MeshRequest& request, ShapeBoxes& shape_boxes);

}  // namespace barywave
