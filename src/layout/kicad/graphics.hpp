// KiCad's graphic shapes and tracks: lines, arcs, circles, rectangles, polygons and Bezier curves.
#pragma once

#include "layout/kicad/s_expression.hpp"

namespace barywave::kicad {

/// The most sides of a graphic shape, and the most parts of a custom pad. A traced logo has some thousands.
inline constexpr std::size_t most_shape_parts = 200'000;

/// A straight line, or an arc if it has a sweep.
struct Stretch {
  Vec2 start;
  Vec2 end;
  Vec2 centre = Vec2::Zero();
  double sweep = 0;  ///< in radians, anticlockwise
};

/// The centre line of a shape, and how it is drawn.
struct Graphic {
  std::vector<Stretch> path;
  double width = 0;
  bool is_filled = false;
};

/// Whether `read_graphic` accepts this item.
bool is_graphic(const Node& item);
/// Whether the item is dashed or hatched, which `read_graphic` disregards.
bool is_patterned(const Node& item);

/// Reads a shape of the board, a footprint or a custom pad, or a track, in the item's own coordinates.
Graphic read_graphic(const Node& item);

/// The closed path through a list `pts` of corners and arcs.
std::vector<Stretch> closed_path(const Node& points);
/// The points along a path, with both its ends.
std::vector<Vec2> points_along(const std::vector<Stretch>& path);

/// The area that a shape covers, as polygons that may overlap.
Polygons covered_area(const Graphic& graphic);

}  // namespace barywave::kicad
