// The places of a board at which a hole is to be expected, and how well a pattern of holes fits them. Copper
// alone cannot tell that, since a ground plane covers a hole wherever it is.
#pragma once

#include <span>

#include "core/box_index.hpp"
#include "layout/layout.hpp"

namespace barywave::excellon {

struct OffsetFit {
  Vec2 offset = Vec2::Zero();
  std::size_t hits = 0;   ///< how many holes it puts on a centre
  bool is_unique = true;  ///< whether no other offset fits as well
};

class PadCentres {
 public:
  /// Collects the pads and the nets' points, and the centres of small islands, clearances and arcs of copper.
  explicit PadCentres(const Layout& layout);

  /// How many of the points lie on a centre once `offset` is added to them.
  std::size_t hits(std::span<const Vec2> points, const Vec2& offset) const;
  /// Tries the offsets that put one of a few points on each centre in turn.
  OffsetFit best_offset(std::span<const Vec2> points) const;

 private:
  /// The number of features that have their centre at the point. A via has one on each layer.
  std::size_t features_at(const Vec2& point) const;

  std::vector<Vec2> centres_;
  std::vector<std::size_t> features_;  ///< how many share each centre
  BoxIndex index_;
};

}  // namespace barywave::excellon
