// Surveys the true cross-section at a point of a sheet's rim: the metal's thickness, its coatings, and the
// distances to the metal around it.
#pragma once

#include <array>
#include <optional>

#include "physics/thin_layers/thin_layers.hpp"

namespace barywave {

struct Rim {
  Vec3 point;
  Vec3 inward;                ///< the unit vector into the sheet, which is x in the cross-section
  Vec3 upward;                ///< the sheet's normal, which is y
  std::array<double, 2> eps;  ///< the relative permittivity of the cells below and above the sheet
  std::array<double, 2> nu;   ///< the inverse of their relative permeability
};

/// The cross-section in which to find the fields up to the distance `radius` from the rim. Its dimensions are
/// rounded, so that a model has few different ones. Returns nothing for a bare rim that is too thin to
/// matter.
std::optional<RimSection> section_of_rim(const ThinLayers& layers, const Rim& rim, double radius);

/// The cross-section in which the relative permittivity of each dispersive coating is higher by `rise` times
/// its `dispersion_scale`.
RimSection with_denser_coatings(RimSection section, double rise);

}  // namespace barywave
