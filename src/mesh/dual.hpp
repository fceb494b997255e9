// The geometry of the barycentric dual mesh, and the reconstruction of field vectors at the corners of cells.
// These are the building blocks of the discrete surface integration (DSI) method; see docs/method.md.
#pragma once

#include <boost/container/small_vector.hpp>

#include "mesh/mesh.hpp"

namespace barywave {

/// The points that define the barycentric dual mesh. A dual edge runs from the centre of a cell through a
/// point on a face to the centre of the next cell. A dual face is the fan of triangles (edge midpoint, face
/// point, cell centre) round a primary edge.
struct Dual {
  Table<Cell, Vec3> cell_centres;  ///< the mean of the cell's nodes
  Table<Face, Vec3> face_points;   ///< the centroid, unless a scheme has moved it
  Table<Face, Vec3> face_areas;    ///< the area of each primary face times its unit normal, in m^2
};

Dual barycentric_dual(const Mesh& mesh);

/// The volume of a primary cell, in m^3.
double volume_of(const Mesh& mesh, const Dual& dual, Cell cell);

/// One of the edges at a corner, seen from the corner's node.
struct CornerEdge {
  Signed<Edge> edge;  ///< +1 where the edge leaves the node
  Vec3 half;          ///< the half edge: the vector from the node to the edge's midpoint
  Vec3 dual_area;  ///< the area vector of the edge's dual face within this cell, pointing away from the node
};

/// A corner is a cell together with one of its nodes. Three edges and three faces of the cell meet there, or
/// more at a node such as the apex of a pyramid.
struct Corner {  // NOLINT(bugprone-exception-escape): Boost does not mark small_vector's move as noexcept
  double volume = 0;  ///< of the part of the cell that lies in the node's dual cell, in m^3
  boost::container::small_vector<CornerEdge, 4> arms;  ///< the edges that meet at the corner
  /// The faces that meet at the corner, as positions in `Mesh::cell_faces` of the cell.
  boost::container::small_vector<int, 4> sides;
};

Corner corner_of(const Mesh& mesh, const Dual& dual, Cell cell, Node node);

/// One vector for each edge or face of a corner.
using Directions = boost::container::small_vector<Vec3, 4>;

/// The reciprocal basis of `directions`, which recovers a vector v from its projections on them:
///   v = sum over k of (directions[k] . v) * result[k].
/// With more than three directions, the sum is the least-squares fit.
Directions reconstruction(const Directions& directions);

/// The vectors r for which E = sum of u[k] * r[k] at a corner. u[k] is the voltage along the half edge
/// `corner.arms[k]`, directed away from the node.
Directions edge_reconstruction(const Corner& corner);

/// The vectors r for which B = sum of b[k] * r[k] at a corner. b[k] is the flux through the face
/// `corner.sides[k]`, along that face's own normal.
Directions face_reconstruction(const Mesh& mesh, const Dual& dual, Cell cell, const Corner& corner);

}  // namespace barywave
