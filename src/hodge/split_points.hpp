// Adjusts the split points, so that the symmetric DSI scheme is exact for uniform fields on distorted cells.
//
// A split point is where a primary edge is divided into two half edges, or where a dual edge crosses a face.
// By default these are the edge's midpoint and the face's centroid. On distorted cells (see
// `has_exact_corners`), the matrix T of `consistent_matrix` is then not symmetric, and the scheme would
// converge to the wrong answer. These functions move the points by the smallest amount that makes every T
// symmetric.
#pragma once

#include "hodge/local_form.hpp"

namespace barywave {

/// Moves the dual mesh's points in tapered hexahedra towards their narrow ends. Any choice of points gives a
/// consistent scheme. This one removes the leading error for a field that spreads out as the cells do, such
/// as that of a coaxial line on a polar mesh.
void centre_tapered_cells(const Mesh& mesh, const Table<Cell, bool>& distorted, Dual& dual);

/// Moves the points where dual edges cross the faces of distorted cells, within those faces. `tolerance` is
/// the root-mean-square relative asymmetry of the cells' matrices T that may remain.
void move_face_points(const Domain& domain, const Table<Cell, bool>& distorted, double tolerance, Dual& dual);

/// The displacement of each edge's split point from its midpoint, which does the same for the nodes' matrices
/// T. Only the points of edges between two `active` nodes move.
Table<Edge, Vec3> edge_shifts(const Domain& domain, const Dual& dual, const Table<Node, bool>& active,
                              double tolerance);

}  // namespace barywave
