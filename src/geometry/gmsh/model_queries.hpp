// Geometric questions about the entities of the open GmshSession's model. Lengths are in the model's unit.
#pragma once

#include <utility>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

/// A point, curve, surface or volume of the model: its dimension and its tag.
using Entity = std::pair<int, int>;

/// The volume of a solid, or the area of a surface.
double measure_of(const Entity& entity);

/// A polyline along a curve. It has two points if the curve is straight, and more otherwise.
std::vector<Vec3> points_along(int curve, int segments_if_curved = 24);

/// Gmsh's own box around an entity, which is quick to get, but has a margin.
Box loose_box_of(const Entity& entity);

/// The bounding box of the whole model, with the margin that Gmsh adds.
Box model_box();

/// The tags of the surfaces that bound a solid, or the tag of a surface itself.
std::vector<int> surfaces_of(const Entity& entity);

/// The entities of one dimension.
std::vector<Entity> entities_of_dimension(int dimension);

bool is_plane(int surface);

/// The distance within which Boolean operations take points, curves and surfaces to coincide; zero by
/// default.
double boolean_tolerance();
void set_boolean_tolerance(double distance);

/// The tags of the curves that bound an entity, in ascending order.
std::vector<int> curves_of(const Entity& entity);

}  // namespace barywave
