// Recognises a straight line with beveled or etched strips, so that it can be meshed in layers across its
// length whichever way it points, and chooses its cell sizes.
#pragma once

#include <optional>

#include "geometry/shapes/bodies.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// If there is a straight trace with slanted sides, and no part from a file, returns the rotation that takes
/// its direction to z and its normal to y.
std::optional<Eigen::Isometry3d> rotation_of_strip_onto_z_axis(const std::vector<CaseShape>& shapes);

/// The rules for such a line after that rotation, given its bodies. `metres` is the length of their unit.
SizingRules sizing_for_strips(SizingRules rules, const std::vector<CaseShape>& shapes,
                              const std::vector<Body>& bodies, double metres);

}  // namespace barywave
