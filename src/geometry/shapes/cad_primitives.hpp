// Small steps of drawing in the open GmshSession's OpenCASCADE model. Lengths are in the model's unit.
#pragma once

#include "geometry/gmsh/model_queries.hpp"

namespace barywave {

Entity add_polygon_sheet(const std::vector<Vec3>& corners);

/// The angle is in radians.
void rotate_entity(const Entity& entity, const Vec3& about, const Vec3& axis, double angle);

/// Rotates an entity about one of its points.
void turn_entity(const Entity& entity, const Vec3& about, const Mat3& rotation);

/// The solid that an extrusion or a revolution of a face has made.
Entity solid_among(const std::vector<Entity>& entities);

/// The solid inside faces that meet along their edges. The `scaffolding`, which has or is those faces, is
/// removed.
Entity sew_solid(const std::vector<int>& faces, const std::vector<Entity>& scaffolding);

}  // namespace barywave
