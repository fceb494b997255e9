#pragma once

#include "hodge/local_form.hpp"

/// On rough cells T is not symmetric at edge middles and face centroids, and a symmetric scheme would
/// converge to the wrong answer. These move the points by the least amount that makes every T symmetric.
namespace barywave {

/// Moves the dual's points in tapered hexahedra towards their narrow ends. Any points give a consistent
/// scheme; these take the leading error out of a field that spreads as the cells do, such as a coax's on
/// polar zones.
void centre_tapered_cells(const Mesh& mesh, const Table<Cell, bool>& rough, Dual& dual);

/// Moves the points where dual edges cross faces.
void move_face_points(const Domain& domain, const Table<Cell, bool>& rough, double tolerance, Dual& dual);

/// The shifts of the edges' split points from their middles. Only edges between `active` nodes move.
Table<Edge, Vec3> edge_shifts(const Domain& domain, const Dual& dual, const Table<Node, bool>& active,
                              double tolerance);

}  // namespace barywave
