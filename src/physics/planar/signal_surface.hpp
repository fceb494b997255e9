#pragma once

#include "core/stencil.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// The surface of the one conductor that carries the signal, with the two sides of a sheet as one. Plates
/// that meet share their nodes, and a barrel closes on itself, so no cut or joint needs a rule of its own.
struct SignalSurface {
  std::vector<Vec3> points;
  Adjacency<int, int> polygons;
  std::vector<std::vector<Face>> sides;  ///< the mesh's faces on each polygon
  Table<Node, int> point_of;             ///< -1 off the conductor
  Table<Node, bool> grounded;
  /// For each node of the mesh, the weights of the points that make up the nearest place on the surface.
  Adjacency<Node, StencilTerm> nearest;

  double area(int polygon) const;
};

/// `feeds` are the stencils of the ports and lumped parts. Throws an InputError, starting with `where`,
/// unless they all lie between one conductor and the outer ones.
SignalSurface signal_surface(const Domain& domain, const std::vector<Stencil>& feeds,
                             const std::string& where);

/// The weights of a triangle's corners at its place nearest to a point.
Vec3 nearest_in_triangle(const std::array<Vec3, 3>& corners, const Vec3& point);

}  // namespace barywave
