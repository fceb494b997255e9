// Finds the polygons that lie near one another, by their bounding boxes.
#pragma once

#include <functional>

#include "core/box_index.hpp"
#include "layout/polygons/polygon.hpp"

namespace barywave {

/// A box of the layout's plane in the form that `BoxIndex` takes.
Box box_in_space(const Box2& box);

BoxIndex index_of_bounds(const Polygons& polygons);

/// Partitions the indices of the polygons into connected groups. Two polygons are linked if their bounding
/// boxes are within `distance` along x and y, and `are_linked`, which is asked once for each such pair,
/// agrees.
std::vector<std::vector<int>> neighbour_groups(const Polygons& polygons, double distance,
                                               const std::function<bool(int, int)>& are_linked);

}  // namespace barywave
