#pragma once

#include <nlohmann/json.hpp>

#include "solver/preview.hpp"

/// A preview as the page draws it. Coordinates are in the case's units, three numbers to a point.
namespace barywave {

nlohmann::json scene_json(const Preview& preview);
nlohmann::json slice_json(const Preview& preview, int axis, double level);
nlohmann::json grid_json(const Preview& preview);

}  // namespace barywave
