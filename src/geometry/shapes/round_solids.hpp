// Draws cones, solids of revolution and sweeps from exact planes, cylinders, cones and tori. The placement is
// in the model's unit, whose length is `metres`.
#pragma once

#include "barywave/model/case.hpp"
#include "geometry/gmsh/model_queries.hpp"

namespace barywave {

/// A cone, or any other solid of revolution.
Entity add_revolution(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres);

Entity add_sweep(const CaseShape& shape, const Eigen::Isometry3d& placement, double metres);

}  // namespace barywave
