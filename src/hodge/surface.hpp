// Reconstructs the tangential electric field at the corners of a face, for surface currents and surface
// integrals.
#pragma once

#include "hodge/blocks.hpp"
#include "mesh/dual.hpp"

namespace barywave {

/// A face together with one of its nodes. The voltages e of the two edges that meet there give the tangential
/// field:
///   E = e[edges[0]] * solve[0] + e[edges[1]] * solve[1].
struct SurfaceCorner {
  double area = 0;  ///< of the part of the face that belongs to this corner, in m^2
  std::array<Edge, 2> edges{};
  std::array<Vec3, 2> solve;  ///< in 1/m; for the voltages of the whole edges, in their own orientations
};

/// The corner at the node that has the position `at` in the face's node loop.
SurfaceCorner surface_corner(const Mesh& mesh, const Dual& dual, Face face, int at);

}  // namespace barywave
