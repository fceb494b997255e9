// Joins the pairs of stretched triangles in the rows along a board's edges into quadrilaterals. A long, thin
// rectangle is as accurate as a square, whereas its two triangles misjudge a wave's speed by several per
// cent.
#pragma once

#include "geometry/shapes/plan_mesh.hpp"

namespace barywave {

/// Replaces each two triangles that nearly form an oblong rectangle by that quadrilateral.
void join_triangle_pairs(PlanMesh& mesh);

}  // namespace barywave
