#pragma once

#include <cmath>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

/// What a stretched coordinate adds to a difference D along it, with the memory m:
///   added = now D + m,    m = keep m + feed D.
struct StretchFilter {
  double now = 0;
  double keep = 0;
  double feed = 0;
};

/// Layers beyond a flat wall, in which lengths along its normal count s = kappa + rate / (shift + j w) times.
/// Waves of any angle and in any medium enter them without reflection, and die away.
struct PmlRegion {
  Vec3 normal;       ///< outwards
  double start = 0;  ///< normal . x on the wall
  double thickness = 0;
  int layers = 0;
  double rate = 0;   ///< at the far end; for Mur's wall, the speed of light over the thickness
  double shift = 0;  ///< at the wall. It lets static fields be.
  /// One layer whose lengths make the wall's admittance Y (1 + cos^2) / 2, Mur's second order
  /// (docs/open-space.md).
  bool mur = false;

  /// From 0 at the wall to 1 at the far end.
  double depth(const Vec3& point) const { return (normal.dot(point) - start) / thickness; }

  /// 1 / s by the trapezoidal rule.
  StretchFilter filter(double depth, double dt) const {
    if (depth < (mur ? -1e-6 : 1e-6)) return {};
    const double kappa = mur && depth < 0.25 ? 0.75 : 1;
    const double sigma = rate * (mur ? (depth < 0.25 ? 0.5 : 2) : std::pow(depth, 3.5)) * dt / (2 * kappa);
    const double decay = sigma + shift * (1 - depth) * dt / 2;
    const double share = sigma / (1 + decay), keep = (1 - decay) / (1 + decay);
    return {(1 - share) / kappa - 1, keep, -share * (1 + keep) / kappa};
  }
};

}  // namespace barywave
