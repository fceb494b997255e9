// The solids of a STEP, BREP or STL file, as OpenCASCADE shapes. This header needs none of OpenCASCADE's.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/units.hpp"

class TopoDS_Shape;

namespace barywave {

using SharedShape = std::shared_ptr<const TopoDS_Shape>;

struct CadSolid {
  SharedShape shape;
  std::string name{};  ///< empty if the file gives none
  /// All the names that choose it: its own, its product's, and those of the assemblies that hold it.
  std::vector<std::string> names{};
  std::string assembly{};   ///< the name of the subassembly that holds it directly, if there is one
  bool is_faceted = false;  ///< whether its curved surfaces are many flat faces
  bool is_checked = false;  ///< whether it is known to be valid, and to have no needless faces
};

/// Lengths are in the case's unit. The messages do not name the file.
struct CadFile {
  std::vector<CadSolid> solids;  ///< in the file's order
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

struct CadSettings {
  LengthUnit unit;           ///< the case's
  double sharp_angle = 0;    ///< in degrees; facets of an STL file that meet at more form an edge
  int cells_in_circle = 12;  ///< for remeshing free-form STL surfaces
};

/// Reads a file of the format that its extension names. Throws an InputError that names the file.
CadFile read_cad_file(const std::filesystem::path& file, const CadSettings& settings);

/// The solid with neighbouring faces on the same surface merged, or the solid itself if that would spoil it.
SharedShape with_unified_faces(const SharedShape& solid);

/// Whether OpenCASCADE finds the solid's faces and edges consistent.
bool is_valid_solid(const TopoDS_Shape& solid);

/// A moved copy of the solid, or those pieces of the copy that lie in `crop`. Throws an InputError that does
/// not name the file.
std::vector<SharedShape> placed_copy(const TopoDS_Shape& solid, const Eigen::Isometry3d& placement,
                                     const std::optional<Box>& crop);

double volume_of_solid(const TopoDS_Shape& solid);
Box box_of_solid(const TopoDS_Shape& solid);

}  // namespace barywave
