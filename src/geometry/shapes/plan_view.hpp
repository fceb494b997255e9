// The projection of a layered model, such as a circuit board, onto the plane z = 0. Lengths are in the
// model's unit.
#pragma once

#include "geometry/shapes/bodies.hpp"

namespace barywave {

/// Heights that differ by less than this are the same. It equals OpenCASCADE's own tolerance.
inline constexpr double height_tolerance = 1e-7;

/// The extent of a body along z.
struct HeightRange {
  double bottom = 0;
  double top = 0;

  double thickness() const { return top - bottom; }
  /// Zero for a range that overlaps this one, and for a height within it.
  double distance_to(const HeightRange& other) const {
    return std::max({bottom - other.top, other.bottom - top, 0.0});
  }
  double distance_to(double z) const { return distance_to(HeightRange{z, z}); }
};

/// The footprints of all bodies, split into fragments where they overlap.
struct PlanView {
  std::vector<HeightRange> heights;          ///< of each body
  std::map<Entity, BodyIndices> containing;  ///< for each fragment, the bodies whose footprints contain it
  std::vector<double> levels;  ///< the heights at which a body starts or ends, in ascending order
  std::vector<Box> zones{};    ///< that have been cut out of it, to be filled with tetrahedra

  /// The bodies over a fragment that are present at the height z.
  BodyIndices bodies_at(const Entity& entity, double z) const;
};

/// The extent along z of an entity of the open GmshSession's model.
HeightRange heights_of(const Entity& entity);

/// Whether a body is a prism along z, a flat sheet across z, or an upright rectangle.
bool is_layered(const Body& body);

/// Replaces the bodies in the open GmshSession's model by their footprints. The bodies must be layered.
/// Those in `new_heights` get that extent in place of their own, and those in `left_out` get no footprint.
PlanView project_to_plan(const std::vector<Body>& bodies, const std::map<int, HeightRange>& new_heights,
                         const BodyIndices& left_out);

}  // namespace barywave
