// Polygons and paths of straight segments: the outlines of traces, of strips with slanted sides and of solids
// of revolution, and the checks that they do not cross themselves.
#pragma once

#include "barywave/model/case.hpp"
#include "core/vectors.hpp"

namespace barywave {

using Polyline = std::vector<Vec3>;

/// The points of two segments that are nearest to each other.
std::array<Vec3, 2> nearest_points(const std::array<Vec3, 2>& one, const std::array<Vec3, 2>& other);

/// A shape's points as a path, without those at which it goes straight on.
Polyline path_of(const CaseShape& shape);

/// Whether any two sides of a closed polygon meet, other than neighbours at their common corner.
bool crosses_itself(const Polyline& polygon);

/// The corners of a trace of constant width along a path. Its ends are square, and its bends come to a point.
/// The right side comes first, from the start of the path, and the left side leads back.
Polyline trace_outline(const Polyline& path, const Vec3& normal, double width);

/// The section of a cone or of a solid of revolution, with x along the axis and the radius as y.
Polyline profile_of(const CaseShape& shape);

inline bool has_slanted_sides(const CaseShape& shape) { return shape.bevel > 0 || shape.etch_angle != 0; }

/// The outlines of a strip with slanted sides at its base, at any knife edge, and at its top. Their corners
/// correspond, and so their sides are parallel.
std::vector<Polyline> slanted_outlines(const CaseShape& shape);

}  // namespace barywave
