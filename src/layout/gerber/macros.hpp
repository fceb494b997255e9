// Builds the shape of an aperture macro, as in section 4.5 of Ucamco's Gerber Layer Format Specification.
#pragma once

#include <span>
#include <string>

#include "layout/gerber/image.hpp"

namespace barywave::gerber {

/// `statements` are the macro's primitives, assignments and comments. `unit` is the file's unit in metres.
Polygons macro_shape(std::span<const std::string> statements, std::span<const double> parameters, double unit,
                     CornerBudget& budget);

}  // namespace barywave::gerber
