// Finds the signal conductor of a planar circuit, and makes the 2-D mesh of its surface on which the planar
// engine works.
#pragma once

#include "core/stencil.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// The surface of the one conductor that carries the signal. The two sides of a sheet count as one. Plates
/// that meet share their points, and a via's barrel closes on itself, so junctions need no special treatment.
struct SignalSurface {
  std::vector<Vec3> points;
  Adjacency<int, int> polygons;          ///< the loop of points around each polygon
  std::vector<std::vector<Face>> sides;  ///< the mesh's faces on each polygon: two on a sheet, one on a solid
  Table<Node, int> point_of;   ///< the point of each node of the mesh; -1 if it is not on this conductor
  Table<Node, bool> grounded;  ///< whether a node of the mesh is on another conductor
  /// For each node of the mesh, the nearest position on the surface, as the weights of three points.
  Adjacency<Node, StencilTerm> nearest;

  double area(int polygon) const;
};

/// `feeds` are the stencils of the ports and lumped elements. Throws an InputError that starts with `where`
/// unless they all end on one conductor, and all other conductors are ground planes.
SignalSurface signal_surface(const Domain& domain, const std::vector<Stencil>& feeds,
                             const std::string& where);

/// The barycentric coordinates of the position in a triangle that is nearest to a point.
Vec3 nearest_in_triangle(const std::array<Vec3, 3>& corners, const Vec3& point);

}  // namespace barywave
