// A spatial index (an R-tree) of bounding boxes, so that finding the objects near a place does not take
// longer in a larger model.
#pragma once

#include <memory>
#include <vector>

#include "core/vectors.hpp"

namespace barywave {

class BoxIndex {
 public:
  explicit BoxIndex(const std::vector<Box>& boxes = {});

  /// The indices, in no particular order, of the boxes that are within `distance` of `box` along every axis.
  std::vector<int> near(const Box& box, double distance) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace barywave
