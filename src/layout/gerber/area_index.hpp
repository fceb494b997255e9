// Finds points inside polygons, and tests many points against polygons that have many corners.
#pragma once

#include <optional>

#include "core/box_index.hpp"
#include "layout/polygons/polygon.hpp"

namespace barywave::gerber {

/// The box in the plane z = 0 that two points span, for a `BoxIndex`.
Box flat_box(const Vec2& a, const Vec2& b);

/// A point well inside the largest of the polygons. Nothing if they have no area.
std::optional<Vec2> inner_point(const Polygons& polygons);

class AreaIndex {
 public:
  /// The polygons must not overlap.
  explicit AreaIndex(const Polygons& polygons);

  bool covers(const Vec2& point) const;
  /// Whether any of the area lies within `distance` of the point.
  bool reaches(const Vec2& point, double distance) const;

 private:
  std::vector<std::pair<Vec2, Vec2>> edges_;
  BoxIndex index_;
};

}  // namespace barywave::gerber
