// The geometry and the coefficients of a perfectly matched layer (PML), shared by all the engines. It is an
// unsplit PML with complex-frequency-shifted coordinate stretching (CFS-PML). See docs/open-space.md.
#pragma once

#include <cmath>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

/// The recursive filter that divides a spatial difference D by the stretching factor s, in the time domain.
/// With one memory variable m for each difference, a time step is
///   D / s = D + now * D + m,    and then    m = keep * m + feed * D.
/// With all coefficients zero there is no stretching.
struct StretchFilter {
  double now = 0;   ///< the instantaneous correction to D
  double keep = 0;  ///< the decay factor of the memory variable in one step
  double feed = 0;  ///< the weight with which D enters the memory variable
};

/// The absorbing layers outside one flat wall of the model. In them, the coordinate along the wall's normal
/// is stretched by s = kappa + sigma / (alpha + j omega), where sigma and alpha depend on the depth. Waves
/// enter without reflection at any angle and in any medium, and then decay.
struct PmlRegion {
  Vec3 normal;           ///< the outward unit normal of the wall
  double start = 0;      ///< normal . x on the wall, in m
  double thickness = 0;  ///< of all the layers together, in m
  int layers = 0;        ///< the number of cells across the thickness
  /// sigma at the outer end, in 1/s. For a Mur boundary it is the speed of light divided by the thickness.
  double rate = 0;
  /// The frequency shift alpha at the wall, in 1/s. It falls linearly to zero at the outer end, and keeps the
  /// layers from disturbing static fields.
  double shift = 0;
  /// Whether this is Mur's second-order boundary instead: a single layer, stretched so that the wall has the
  /// admittance Y (1 + cos^2 a) / 2 at the angle of incidence a, where Y is the medium's wave admittance.
  bool mur = false;

  /// The relative depth of a point: 0 at the wall, 1 at the outer end, and negative inside the model.
  double depth(const Vec3& point) const { return (normal.dot(point) - start) / thickness; }

  /// The filter for 1 / s at a relative depth, discretised by the trapezoidal rule with the time step `dt`.
  StretchFilter filter(double depth, double dt) const {
    // Points on the wall itself, to within this round-off, are stretched only in a Mur boundary.
    constexpr double wall_tolerance = 1e-6;
    const double first_stretched_depth = mur ? -wall_tolerance : wall_tolerance;
    if (depth < first_stretched_depth) return {};

    const Profile profile = profile_at(depth);
    const double kappa = profile.kappa;
    // Both of these are rates times half a time step.
    const double sigma = rate * profile.relative_sigma * dt / (2 * kappa);
    const double decay = sigma + shift * (1 - depth) * dt / 2;
    const double absorbed = sigma / (1 + decay);
    const double keep = (1 - decay) / (1 + decay);
    const double now = (1 - absorbed) / kappa - 1;
    const double feed = -absorbed * (1 + keep) / kappa;
    return {now, keep, feed};
  }

 private:
  struct Profile {
    double kappa;
    double relative_sigma;  ///< sigma / rate
  };

  static constexpr double grading_order = 3.5;  ///< of the polynomial grading of sigma in a PML

  // A Mur layer is sampled on the wall (depth 0) and in its middle (depth 0.5). These values give the wall
  // the admittance that is stated above.
  static constexpr Profile mur_on_wall{0.75, 0.5};
  static constexpr Profile mur_in_layer{1, 2};

  Profile profile_at(double depth) const {
    if (!mur) return {1, std::pow(depth, grading_order)};
    const bool on_wall = depth < 0.25;
    return on_wall ? mur_on_wall : mur_in_layer;
  }
};

}  // namespace barywave
