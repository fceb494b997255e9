// Sampling the fields of an unstructured mesh at arbitrary points, for probes and field plots.
#pragma once

#include <optional>

#include "core/stencil.hpp"
#include "mesh/dual.hpp"

namespace barywave {

/// The cell that contains a point, or `none`. A point slightly outside the boundary counts as inside, because
/// flat faces only approximate the curved surfaces of the model. The search tests every cell.
Cell locate(const Mesh& mesh, const Dual& dual, const Vec3& point);

/// The stencils that give the x, y and z components of E (for `Field::e`) or B (for `Field::b`) at a point in
/// a cell. They blend the vectors reconstructed at the cell's corners, weighted by the point's generalised
/// barycentric (Wachspress) coordinates.
std::array<Stencil, 3> interpolate(const Mesh& mesh, const Dual& dual, Cell cell, const Vec3& point,
                                   Field field);

/// The vertices, in order, of the polygon in which the plane `x[axis] = level` cuts a cell. Empty if the
/// plane misses the cell.
std::vector<Vec3> slice(const Mesh& mesh, Cell cell, int axis, double level);

}  // namespace barywave
