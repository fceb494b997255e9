// Tight bounding boxes of the entities of Gmsh's open model, in the model's unit.
#pragma once

#include "core/vectors.hpp"
#include "geometry/gmsh/model_queries.hpp"

namespace barywave {

/// Gmsh's own boxes have a margin, which is large around splines and trimmed surfaces. This one has none.
Box box_of(const Entity& entity);

}  // namespace barywave
