// SVG elements that all pictures of the report share. Coordinates are in pixels, with y pointing down.
#pragma once

#include <string>
#include <string_view>

#include "core/vectors.hpp"

namespace barywave {

/// Opens a picture with a white background and a title. The caller closes it with "</svg>".
std::string svg_start(int width, int height, const std::string& title);

/// A text element, with the text escaped. `anchor` is "start", "middle" or "end".
std::string svg_text(double x, double y, std::string_view anchor, const std::string& text);

/// Adds a point to the data of a path. The first point starts the path, and each later one draws a line.
void extend_svg_path(std::string& path, double x, double y);

/// The smallest of 1, 2, 5 and 10 times a power of ten that is at least `least_step`.
double round_tick_step(double least_step);

/// "#rrggbb" from the red, green and blue components, each from 0 to 255.
std::string svg_colour(const Vec3& rgb);

}  // namespace barywave
