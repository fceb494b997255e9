// Draws the bodies of a layout in the open GmshSession's OpenCASCADE model.
#pragma once

#include "geometry/shapes/bodies.hpp"
#include "layout/layout_bodies.hpp"

namespace barywave {

/// `metres` is the length of the model's unit.
std::vector<Body> build_layout_bodies(const std::vector<LayoutBody>& of_layout, double metres);

}  // namespace barywave
