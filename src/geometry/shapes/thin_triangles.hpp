// Thickens the thinnest triangles of a plan view. Each is repeated in every layer, and the worst of them sets
// the time step.
#pragma once

#include "geometry/shapes/plan_mesh.hpp"

namespace barywave {

/// Moves or removes the inner nodes of the triangles whose least height is under `wanted`. The nodes on
/// curves stay where they are.
void thicken_thin_triangles(PlanMesh& mesh, double wanted);

}  // namespace barywave
