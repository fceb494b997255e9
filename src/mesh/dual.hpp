#pragma once

#include <boost/container/small_vector.hpp>

#include "mesh/mesh.hpp"

namespace barywave {

/// The barycentric dual. A dual edge runs from a cell's centre to a point of each face; a dual face is the
/// fan of triangles (edge middle, face point, cell centre) around its primary edge.
struct Dual {
  Table<Cell, Vec3> cell_centres;  ///< the mean of the cell's nodes
  Table<Face, Vec3> face_points;   ///< the centroid, unless a scheme has moved it
  Table<Face, Vec3> face_areas;    ///< area normals of the primary faces
};

Dual barycentric_dual(const Mesh& mesh);

double volume_of(const Mesh& mesh, const Dual& dual, Cell cell);

/// One of the edges at a corner, seen from the corner's node.
struct CornerEdge {
  Signed<Edge> edge;  ///< +1 where the edge leaves the node
  Vec3 half;          ///< from the node to the edge's middle
  Vec3 dual_area;     ///< the part of the edge's dual face in this cell, pointing away from the node
};

/// A (cell, node) pair. It has as many faces as edges: three, or more at an apex.
struct Corner {  // NOLINT(bugprone-exception-escape): Boost does not mark small_vector's move as noexcept
  double volume = 0;  ///< of its barycentric sub-cell
  boost::container::small_vector<CornerEdge, 4> arms;
  boost::container::small_vector<int, 4> sides;  ///< places in the cell's list of faces
};

Corner corner_of(const Mesh& mesh, const Dual& dual, Cell cell, Node node);

using Directions = boost::container::small_vector<Vec3, 4>;

/// The 3x3 solve. A vector v with the projections `directions[k] . v` is the sum of those times `result[k]`.
/// With more than three directions it is the least-squares fit.
Directions reconstruction(const Directions& directions);

/// Turns the voltages along a corner's half edges, taken away from the node, into E.
Directions edge_reconstruction(const Corner& corner);

/// Turns the fluxes through a corner's faces, taken along the faces' own normals, into B.
Directions face_reconstruction(const Mesh& mesh, const Dual& dual, Cell cell, const Corner& corner);

}  // namespace barywave
