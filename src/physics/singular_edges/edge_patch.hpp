#pragma once

#include <optional>

#include "mesh/elements.hpp"
#include "physics/singular_edges/wedge.hpp"

namespace barywave {

/// The cells around a stretch of a sharp edge, straightened so that it runs along z, with its first wall
/// along x.
struct EdgePatch {
  Elements elements;
  Table<Cell, bool> touches;  ///< the edge
  std::array<bool, 2> metal{};
};

/// What multiplies a material across the edge, in the cells that touch it: 1 - gamma.
struct EdgeFactors {
  double eps = 1;
  double nu = 1;
};

/// Imposes each wedge's exact field on the patch's rim, and finds the factor with which the scheme gives that
/// field its exact energy. Returns nothing where straightening has tangled the cells.
std::optional<EdgeFactors> calibrate(const EdgePatch& patch, const Wedge& electric, const Wedge& magnetic);

/// The angle of a point about z, within half a turn of that of `near`, which is from 0 to 2 pi. This tells
/// the two sides of a sheet apart.
double angle_about_edge(const Vec3& point, const Vec3& near);

}  // namespace barywave
