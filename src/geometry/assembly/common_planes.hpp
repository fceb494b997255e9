// Closing gaps leaves faces that should be coplanar up to the tolerance apart. Ports and absorbers need them
// exactly flat.
#pragma once

#include "geometry/surfaces/surface_selection.hpp"

namespace barywave {

/// Moves the nodes of each plane surface into the plane of the largest one that is within `tolerance` (in
/// metres) of it. Each facet's patch id must be the tag of its surface in the open GmshSession's model.
void move_into_common_planes(Elements& elements, double tolerance);

/// Moves each side of each box to the nearest flat facet that is parallel to it, if that is within
/// `tolerance`.
void fit_boxes_to_mesh(const Elements& elements, double tolerance, ShapeBoxes& boxes);

}  // namespace barywave
