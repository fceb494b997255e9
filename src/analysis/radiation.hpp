#pragma once

#include "barywave/analysis/results.hpp"
#include "core/vectors.hpp"
#include "physics/probes/huygens_surface.hpp"

namespace barywave {

/// An electric current times its length, or a magnetic one.
struct CurrentElement {
  Vec3 at;
  Eigen::Vector3cd moment;
  bool magnetic = false;
};

/// The pattern of currents before mirrors, in a medium of this wavenumber and impedance. Of the result's
/// powers it fills in `pattern_power`, for the whole of a symmetric structure.
FarField radiation_of(std::vector<CurrentElement> currents, const std::vector<ImagePlane>& image_planes,
                      double wavenumber, double impedance);

}  // namespace barywave
