// Tight bounding boxes of the entities of Gmsh's open model, in the case's units.
#pragma once

#include "core/vectors.hpp"
#include "geometry/shapes/bodies.hpp"

namespace barywave {

/// Gmsh's own boxes have a margin, which is large around splines and trimmed surfaces. This one has none.
Box box_of(const Entity& entity);

}  // namespace barywave
