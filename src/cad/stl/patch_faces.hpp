// Builds an OpenCASCADE shell with one face for each patch of a shell of triangles.
#pragma once

#include <TopoDS_Shape.hxx>
#include <optional>

#include "cad/stl/patches.hpp"

namespace barywave {

/// The patches' corners lie within `tolerance` of their surfaces, and were rounded by `rounding`. The result
/// is a solid, or nothing if it is not valid, or if its volume or area is not that of the patches. The
/// triangles must face outwards.
std::optional<TopoDS_Shape> solid_of_patches(const Shell& shell, const std::vector<Patch>& patches,
                                             double tolerance, double rounding);

}  // namespace barywave
