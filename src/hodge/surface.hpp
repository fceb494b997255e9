#pragma once

#include "hodge/blocks.hpp"
#include "mesh/dual.hpp"

namespace barywave {

/// A face and one of its nodes: the 2x2 solve that turns the voltages of its two edges into the field along
/// the face.
struct SurfaceCorner {
  double area = 0;
  std::array<Edge, 2> edges{};
  std::array<Vec3, 2> solve;  ///< E is the sum of these times the edges' whole voltages
};

/// `at` is the node's place in the face's loop.
SurfaceCorner surface_corner(const Mesh& mesh, const Dual& dual, Face face, int at);

}  // namespace barywave
