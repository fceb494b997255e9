// The shapes of KiCad's pads, and the shape that a pad stack has on each layer.
#pragma once

#include "layout/kicad/s_expression.hpp"

namespace barywave::kicad {

/// The list that describes a pad or a via on a copper layer: an entry of its pad stack, or the item itself.
const Node& description_on(const Node& item, const std::string& layer);

/// The centre of the shape in a pad's description, measured from its hole before the pad is rotated.
Vec2 shape_offset(const Node& description);

/// The shape in a pad's description, about its own centre and not rotated.
Polygons pad_shape(const Node& description);

}  // namespace barywave::kicad
