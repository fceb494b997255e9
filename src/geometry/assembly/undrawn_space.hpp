// Space that no shape fills is a perfect conductor. An assembly from a CAD program does not hold its air, so
// a gap between its parts would silently become metal.
#pragma once

#include <optional>

#include "core/vectors.hpp"
#include "mesh/elements.hpp"

namespace barywave {

bool ray_hits_triangle(const Vec3& origin, const Vec3& direction, const std::array<Vec3, 3>& corners);

/// A warning if an outer face that is in no surface looks across undrawn space at another part of the mesh.
std::optional<std::string> undrawn_space_warning(const Elements& elements);

}  // namespace barywave
