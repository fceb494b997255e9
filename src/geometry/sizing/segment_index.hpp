// A spatial index of line segments, so that finding those near a place does not take longer in a larger
// model.
#pragma once

#include <memory>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

using Segment3d = std::array<Vec3, 2>;

class SegmentIndex {
 public:
  explicit SegmentIndex(const std::vector<Segment3d>& segments);

  /// The indices, in ascending order, of all segments within `distance` of a box, and of some further ones.
  std::vector<int> near(const Box& box, double distance) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace barywave
