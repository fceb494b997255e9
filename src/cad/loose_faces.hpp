// Finds the solids in a shape from a CAD file, and sews the faces that belong to no solid into further ones.
#pragma once

#include <TopoDS_Shape.hxx>

#include "cad/cad_file.hpp"

namespace barywave {

struct SewnSolids {
  std::vector<TopoDS_Shape> solids;
  std::vector<Vec3> openings;  ///< a point on the rim of each surface that does not close
};

/// Sews the faces of `shape` that belong to no solid. A closed shell inside another is its cavity.
SewnSolids sew_loose_faces(const TopoDS_Shape& shape);

/// Throws an InputError if the file has no solids. Otherwise it warns of the open surfaces.
void report_open_surfaces(const std::vector<Vec3>& openings, const std::filesystem::path& path,
                          const LengthUnit& unit, CadFile& file);

}  // namespace barywave
