// A board with a few round parts is meshed in layers, except within a zone around each part. A zone is a
// rectangle of the plan view over the model's whole height, and is filled with tetrahedra. Lengths are in the
// model's unit.
#pragma once

#include "geometry/shapes/plan_view.hpp"

namespace barywave {

/// `layered` are the bodies that pass `is_layered`, and `largest` is the maximum cell size. Returns no zones
/// if the model is no board, or if they would cover most of it.
std::vector<Box> choose_zones(const std::vector<Body>& bodies, const BodyIndices& layered, double largest);

/// As `project_to_plan`, but without anything that lies within the zones.
PlanView project_around_zones(std::vector<Body> bodies, const BodyIndices& layered,
                              const std::vector<Box>& zones);

}  // namespace barywave
