// Boolean operations and offsets of polygons, by the Clipper library. The results do not overlap, and their
// corners lie on a grid of 0.1 nm. A coordinate beyond `largest_coordinate` throws an InputError.
#pragma once

#include "layout/polygons/polygon.hpp"

namespace barywave {

inline constexpr double coordinate_grid = 1e-10;
inline constexpr double largest_coordinate = 100;

/// The area that a contour winds around, in either direction. It may touch or cross itself.
Polygons filled(const Contour& contour);

/// The union of polygons that may overlap. Each must have the orientation that `Polygon` prescribes.
Polygons united(Polygons polygons);
Polygons difference(const Polygons& from, const Polygons& removed);
Polygons intersection(const Polygons& some, const Polygons& others);

/// What an offset makes of the corners that it moves away from.
enum class Corners { round, pointed };

/// Moves all edges outwards by `distance`, or inwards if that is negative.
Polygons offset(const Polygons& polygons, double distance, Corners corners);

}  // namespace barywave
