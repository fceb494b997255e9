#pragma once

#include "hodge/local_form.hpp"

/// On rough cells T is not symmetric at edge middles and face centroids, and a symmetric scheme would
/// converge to the wrong answer. These move the points by the least amount that makes every T symmetric.
namespace barywave {

/// Moves the points where dual edges cross faces. Only warped faces give it anything to do.
void move_face_points(const Domain& domain, const Table<Cell, bool>& rough, double tolerance, Dual& dual);

/// The shifts of the edges' split points from their middles. Only edges between `active` nodes move.
Table<Edge, Vec3> edge_shifts(const Domain& domain, const Dual& dual, const Table<Node, bool>& active,
                              double tolerance);

}  // namespace barywave
