// Converts a plane's cut through the cells into the forms that the two monitors of field plots need.
#pragma once

#include "barywave/analysis/results.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// The cut's polygons in the coordinates of its plane, with their permittivities but no field yet.
FieldCut picture_of(const PlaneCut& cut);

/// The stencils of the field's x, y and z components in each polygon in turn.
std::vector<Stencil> component_stencils(const PlaneCut& cut);

}  // namespace barywave
