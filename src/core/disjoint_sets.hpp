// The union-find data structure, for grouping items into connected sets.
#pragma once

#include <numeric>
#include <vector>

namespace barywave {

/// A partition of the integers 0 .. count - 1 into disjoint sets. At first, each is in a set of its own.
class DisjointSets {
 public:
  explicit DisjointSets(int count) : parent_(count) { std::iota(parent_.begin(), parent_.end(), 0); }

  /// The smallest member of the set that contains `item`, which identifies that set.
  int root(int item) {
    while (parent_[item] != item) {
      parent_[item] = parent_[parent_[item]];  // Path halving shortens later searches.
      item = parent_[item];
    }
    return item;
  }

  /// Merges the sets that contain `a` and `b`.
  void join(int a, int b) {
    a = root(a);
    b = root(b);
    parent_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::vector<int> parent_;
};

}  // namespace barywave
