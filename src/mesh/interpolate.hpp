#pragma once

#include <optional>

#include "core/stencil.hpp"
#include "mesh/dual.hpp"

namespace barywave {

/// The cell that holds a point, or `none`. A point a little outside the boundary counts as inside, since
/// facets cut the curves that the user drew.
Cell locate(const Mesh& mesh, const Dual& dual, const Vec3& point);

/// Stencils for the three components of E (from `Field::e`) or B (from `Field::b`) at a point of a cell: the
/// corners' reconstructions, blended by the point's generalised barycentric (Wachspress) coordinates.
std::array<Stencil, 3> interpolate(const Mesh& mesh, const Dual& dual, Cell cell, const Vec3& point,
                                   Field field);

/// The polygon in which the plane `x[axis] = level` cuts a cell; empty where it misses.
std::vector<Vec3> slice(const Mesh& mesh, Cell cell, int axis, double level);

}  // namespace barywave
