// The near-to-far-field transform: the radiation pattern of the equivalent currents on a Huygens surface.
#pragma once

#include "barywave/analysis/results.hpp"
#include "core/vectors.hpp"
#include "physics/probes/huygens_surface.hpp"

namespace barywave {

/// An infinitesimal electric or magnetic dipole.
struct CurrentElement {
  Vec3 at;                  ///< its position, in metres
  Eigen::Vector3cd moment;  ///< the phasor of its current times its length: A m, or V m if it is magnetic
  bool magnetic = false;
};

/// The pattern of `currents` and of their images in `image_planes`, in a medium with this wavenumber (rad/m)
/// and wave impedance (ohms). It fills in the pattern, its peak and its polarisation. Of the powers it sets
/// only `pattern_power`, which is for the whole of a symmetric structure.
FarField far_field_pattern(std::vector<CurrentElement> currents, const std::vector<ImagePlane>& image_planes,
                           double wavenumber, double impedance);

}  // namespace barywave
