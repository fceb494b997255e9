// Converts a mesh preview to the JSON that the workbench draws. Coordinates are in the case's units, as flat
// lists with three numbers for each point.
#pragma once

#include <nlohmann/json.hpp>

#include "solver/preview.hpp"

namespace barywave {

/// The regions, the wires and the visible faces. The faces are grouped into "parts" by their named surface
/// and by the regions on their two sides.
nlohmann::json scene_json(const Preview& preview);

/// The cells that a plane cuts, with their regions and dual edges. The plane is normal to `axis` (0 to 2) at
/// the coordinate `level`, in the case's units.
nlohmann::json slice_json(const Preview& preview, int axis, double level);

/// The Yee engine's grid lines, as three lists for x, y and z.
nlohmann::json grid_json(const Preview& preview);

}  // namespace barywave
