// The pieces into which the bodies of a model have cut each other, for the tetrahedral mesher.
#pragma once

#include "geometry/shapes/bodies.hpp"

namespace barywave {

/// A surface fragment that borders the fields, or floats in them.
struct FaceFragment {
  int tag = 0;
  std::vector<int> field_volumes;  ///< the tags of those that it bounds; none for a sheet within a volume
  std::set<std::string> names;     ///< see `surface_names`
  BodyIndices sheets;              ///< the bodies that contain it
  std::array<BodyIndices, 2> sides;
  bool is_zone_wall = false;  ///< layers, and not the outside, lie beyond it

  /// The metal solid behind it, or else its last sheet; null for neither.
  const Body* conductor(const std::vector<Body>& bodies) const;
};

struct SolidFragments {
  std::map<int, BodyIndices> volumes;  ///< by their tags: the bodies that contain each
  std::vector<FaceFragment> faces;
};

/// Splits the bodies where they meet. If there are `zones`, only what lies within those boxes is returned.
/// The model keeps all the fragments.
SolidFragments split_solids(const std::vector<Body>& bodies, const std::vector<Box>& zones);

}  // namespace barywave
