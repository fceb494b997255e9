// The footprints of the thin solids that were left out of a mesh, in a spatial index.
#pragma once

#include <vector>

#include "core/box_index.hpp"
#include "mesh/elements.hpp"

namespace barywave {

/// Only x and y of a point count. Solids that reach a side of the model continue into the absorber there.
class Footprints {
 public:
  /// `model` is the bounding box of the model without its absorbers.
  Footprints(std::vector<ThinSolid> solids, const Box& model);

  const std::vector<ThinSolid>& solids() const { return solids_; }

  /// The solids whose bounding boxes meet a box, in ascending order.
  std::vector<int> near(const Box& box) const;

  bool covers(int solid, const Vec3& point) const;

  /// Whether the outline of any solid passes over or under a box.
  bool has_outline_in(const Box& box) const;

 private:
  /// The nearest point that lies clearly within the model's footprint, at the same height.
  Vec3 within_model(const Vec3& point) const;

  std::vector<ThinSolid> solids_;
  Box model_;
  std::vector<Box> boxes_;  ///< of the solids
  BoxIndex solid_index_;
  std::vector<std::pair<int, int>> segments_;  ///< a solid, and the segment's first point in its outline
  BoxIndex segment_index_;
};

}  // namespace barywave
