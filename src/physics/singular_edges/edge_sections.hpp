// Divides a sharp edge into short sections, each of which gets its own correction factors, and maps the space
// around a section to coordinates in which it is straight.
#pragma once

#include "physics/singular_edges/sharp_edges.hpp"

namespace barywave {

/// The segments `first` to `last`, inclusive, of a sharp edge.
struct SharpEdgeSection {
  const SharpEdge* sharp_edge;
  int first;
  int last;

  /// `k` counts from the start of the whole sharp edge.
  const SharpEdgeSegment& segment(int k) const { return (*sharp_edge)[k]; }
};

/// In an extruded mesh each segment is a section. Elsewhere a section has several segments with about the
/// same wedge and direction. The sections refer to `sharp_edge`.
std::vector<SharpEdgeSection> sections_of_sharp_edge(const Mesh& mesh, const SharpEdge& sharp_edge);

/// Coordinates in which a section is the z axis from 0 to `length()`, and its first wall lies along x.
class StraightenedCoordinates {
 public:
  StraightenedCoordinates(const Mesh& mesh, const SharpEdgeSection& section);

  double length() const { return joints_.back().distance; }

  /// The index in the sharp edge of the segment beside which a point lies.
  int segment_at(const Vec3& point) const;

  /// The coordinates of a point of the mesh.
  Vec3 operator()(const Vec3& point) const;

 private:
  /// A node of the section. The plane through it across `tangent` separates the spaces of two segments.
  struct Joint {
    Vec3 point;
    Vec3 tangent;     ///< the mean direction of the segments that meet there
    double distance;  ///< along the section, from its start
  };

  /// The signed distance of a point from a joint's plane.
  double distance_past(int joint, const Vec3& point) const {
    return joints_[joint].tangent.dot(point - joints_[joint].point);
  }

  SharpEdgeSection section_;
  std::vector<Joint> joints_;
};

}  // namespace barywave
