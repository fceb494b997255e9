// Draws a trace or a polygon with a bevel or an etch angle, as a solid with plane faces.
#pragma once

#include "barywave/model/case.hpp"
#include "geometry/gmsh/model_queries.hpp"

namespace barywave {

/// The placement is in the model's unit, whose length is `metres`.
Entity add_slanted_strip(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres);

}  // namespace barywave
