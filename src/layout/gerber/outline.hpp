// Joins the lines of a board's outline, which come in any order and direction, into its area.
#pragma once

#include "layout/polygons/polygon.hpp"

namespace barywave::gerber {

/// A closed line within another is a cut-out. Open lines, such as lettering, are passed over if they are
/// smaller than the board. Otherwise throws an InputError that says where the outline is open.
Polygons area_within(std::vector<std::vector<Vec2>> lines);

}  // namespace barywave::gerber
