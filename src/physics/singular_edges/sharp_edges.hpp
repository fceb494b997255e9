#pragma once

#include "hodge/domain.hpp"
#include "physics/singular_edges/wedge.hpp"

namespace barywave {

/// One mesh edge at which the field fills more than half a turn between two conductors' faces, or more than a
/// quarter between a conductor's and a magnetic wall.
struct SharpEdgeSegment {
  Edge edge;
  Node from, to;
  Mat3 frame;  ///< its rows: along the first wall away from the edge, into the field, and along the edge
  std::array<bool, 2> metal;  ///< the first wall and the last
  std::vector<Wedge::Sector> eps;
  std::vector<Wedge::Sector> nu;
  double radius = 0;  ///< of a thin wire, which has no walls

  Wedge wedge(const std::vector<Wedge::Sector>& sectors) const {
    return radius > 0 ? Wedge(sectors[0].coefficient, radius) : Wedge(sectors, metal[0], metal[1]);
  }
};

/// Such edges, end to end, for as long as the line that they make neither branches nor turns a corner.
using SharpEdge = std::vector<SharpEdgeSegment>;

using FaceFilter = std::function<bool(Face)>;

/// The edges of a polygon that the user drew count. Those between the facets of a smooth surface do not, nor
/// those of `ignored` faces.
std::vector<SharpEdge> find_sharp_edges(const Domain& domain, const FaceFilter& ignored);

/// The mean of a tensor over the directions across an edge.
double across(const Mat3& tensor, const Vec3& along);

}  // namespace barywave
