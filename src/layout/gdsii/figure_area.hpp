// Turns the boundaries, boxes and paths of a GDSII file into polygons.
#pragma once

#include "layout/gdsii/library.hpp"

namespace barywave::gdsii {

/// Empty for a figure without area, such as a path of no width. `origin` names the file in messages.
Polygons polygons_of(const Figure& figure, const std::string& origin);

}  // namespace barywave::gdsii
