// Finds the sharp conductor edges of a mesh, at which the fields are singular, and describes the wedge of
// materials around each.
#pragma once

#include "hodge/domain.hpp"
#include "physics/singular_edges/wedge.hpp"

namespace barywave {

/// One mesh edge at which the field fills more than 180 degrees between two metal faces, or more than 90
/// degrees between a metal face and a magnetic wall. Those two faces are its walls. An edge of a thin wire is
/// described in the same way.
struct SharpEdgeSegment {
  Edge edge;
  Node from;
  Node to;
  /// The rotation into local coordinates. Its rows are the unit vectors along the first wall away from the
  /// edge, from that wall into the field, and along the edge.
  Mat3 frame;
  std::array<bool, 2> metal;       ///< whether the first wall and the last wall are metal
  std::vector<Wedge::Sector> eps;  ///< the relative permittivity of each cell around the edge
  std::vector<Wedge::Sector> nu;   ///< the inverse of the relative permeability of each
  double radius = 0;               ///< of a thin wire, in metres; zero otherwise

  bool is_wire() const { return radius > 0; }
  /// The unit vector from `from` to `to`.
  auto tangent() const { return frame.row(2); }

  /// The exact electric field if given `eps`, and the exact magnetic field if given `nu`.
  Wedge wedge(const std::vector<Wedge::Sector>& sectors) const {
    return is_wire() ? Wedge(sectors[0].coefficient, radius) : Wedge(sectors, metal[0], metal[1]);
  }
};

/// A chain of segments, end to end. It ends where the line branches or turns a corner.
using SharpEdge = std::vector<SharpEdgeSegment>;

using FaceFilter = std::function<bool(Face)>;

/// The edges of a polygon that the user drew count as sharp. The edges between the facets of a smooth surface
/// do not, nor do those of `ignored` faces. The filter may be empty.
std::vector<SharpEdge> find_sharp_edges(const Domain& domain, const FaceFilter& ignored);

/// The mean of a material tensor over the directions perpendicular to the unit vector `along`.
double transverse_mean(const Mat3& tensor, const Vec3& along);

}  // namespace barywave
