// Finds the factor on a sheet's impedance that gives the mesh edges along its free edge (its rim) the true
// loss.
//
// At a distance x from the rim of a thin sheet, the current density is K / sqrt(x). How much of that current
// the mesh edge on the rim carries depends on the shapes of the cells around it and on their sharp-edge
// correction. The magnetostatic problem is therefore solved on a small 2-D grid that has the same cells at
// the rim.
#pragma once

#include <array>
#include <map>

#include "hodge/domain.hpp"

namespace barywave {

/// The cross-section of the cells around a rim. Lengths are in metres.
struct RimCells {
  double inner_width = 0;           ///< of the row of cells that lies on the sheet
  double outer_width = 0;           ///< of the row beyond the rim
  std::array<double, 2> heights{};  ///< of the cells on the two sides of the sheet
  /// The mean factor by which the sharp-edge correction multiplies their reluctivity across the rim.
  double reluctivity_factor = 1;
  /// How far the sheet's metal reaches into the cells on each side; see `metal_fraction`.
  std::array<double, 2> metal_heights{};
  double triangle_base = 0;  ///< the length along the rim of the sheet's faces if they are triangles, or zero
};

/// The fraction f of a cell that the thickness of a sheet fills, which divides its reluctivity by 1 - f.
/// `reluctivity` is the component along the rim, in m/H, which the sharp-edge correction leaves as it is.
double metal_fraction(double reluctivity);

/// Metal that fills more of a cell than this continues into the next one.
inline constexpr double full_metal_fraction = 0.99;

/// Solves the 2-D problem once for each shape of cells.
class RimCrowding {
 public:
  /// The factor on the sheet's impedance, for a mesh edge on the rim. The sheet must have `crowding`.
  double factor(const Sheet& sheet, const RimCells& cells);

  /// The currents of the mesh edges near a rim, for K = 1 and an `inner_width` of 1. If the impedance on the
  /// rim is multiplied by (1 + u)^2, their loss is `loss` + 2 `linear` u + `quadratic` u^2.
  struct Currents {
    double effective_width = 0;  ///< the X for which the sum of these currents is 2 sqrt(X)
    double loss = 0;             ///< the integral of the square of the current density
    double linear = 0;
    double quadratic = 0;
  };

 private:
  std::map<std::array<long, 7>, Currents> known_;  ///< by the rounded logarithms of the cells' ratios
};

}  // namespace barywave
