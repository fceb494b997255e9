// Meshes a model's bodies in the way that suits them: in layers, with tetrahedra, or with both.
#pragma once

#include "geometry/assembly/unreached_volumes.hpp"
#include "geometry/geometry.hpp"
#include "geometry/parts/part_library.hpp"
#include "geometry/shapes/air_box.hpp"
#include "geometry/shapes/thin_solids.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// What automatic meshing needs beside the solids themselves.
struct ShapeSettings {
  SizingRules sizing;
  std::vector<Wire> wires;        ///< the mesh must have edges along these
  std::optional<AirPadding> air;  ///< absent where the case asks for no air box
  KeyLocator locate;
  std::optional<ThinSolidRules> thin_solids;  ///< absent where every solid must be meshed
  PartLibrary* parts = nullptr;
  std::optional<double> tolerance{};   ///< `mesh.tolerance`, in metres
  std::optional<GeometryUses> uses{};  ///< present if space that no port reaches may be left out
  bool is_assembly = false;            ///< whether tetrahedra are sized by `size_assembly`
  std::vector<ThinSolid> foils{};      ///< of a layout
};

/// The last choice is like the second, but leaves thin solids unmeshed.
enum class CellChoice { tetrahedra, layers_where_possible, layers_around_thin_solids };

/// `make_bodies` draws them in the open GmshSession's empty model, and may be called several times. The
/// bounding box of each shape or solid is added to `shape_boxes`.
Geometry mesh_bodies(const std::function<std::vector<Body>()>& make_bodies, CellChoice cells,
                     const ShapeSettings& settings, const MeshRequest& request, ShapeBoxes& shape_boxes);

/// `metres` is the length of the model's unit.
void add_shape_boxes(const std::vector<Body>& bodies, double metres, ShapeBoxes& shape_boxes);

}  // namespace barywave
