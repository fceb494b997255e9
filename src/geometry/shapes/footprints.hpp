// Redraws the outlines of horizontal faces and lines in the plane z = 0 of an empty model. Gmsh takes time in
// proportion to the whole model to move or remove one entity, so that would be too slow for a large board.
#pragma once

#include "geometry/shapes/bodies.hpp"

namespace barywave {

/// The projection onto z = 0 of a face, a line or a point of a body.
struct Footprint {
  int dimension = 2;
  /// The two ends of each line. An arc, a circle or an ellipse has five points at equal steps of its angle.
  /// A point is a curve of one point.
  std::vector<std::vector<Vec3>> curves;
};

Footprint footprint_of(const Entity& entity);

/// Clears the open GmshSession's model, draws the footprints, and splits them wherever they meet. Returns,
/// for each fragment, the indices of the footprints that contain it.
std::map<Entity, BodyIndices> replace_model_by(const std::vector<Footprint>& footprints);

}  // namespace barywave
