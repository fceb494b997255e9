#include "layout/cut_out/slivers.hpp"

#include "layout/polygons/booleans.hpp"

namespace barywave {
namespace {

/// A morphological closing if `distance` is positive, and otherwise an opening. The polygon is unchanged
/// unless that removes a sliver and keeps its topology.
Polygon offset_and_back(const Polygon& polygon, double distance) {
  const Polygons result = offset(offset({polygon}, distance, Corners::pointed), -distance, Corners::pointed);
  if (result.size() != 1 || result[0].holes.size() != polygon.holes.size()) return polygon;
  // A sliver has a long outline, however small its area.
  const auto perimeter = [](const Polygons& polygons) {
    double length = 0;
    for (const Contour& contour : contours_of(polygons)) {
      for (std::size_t k = 0; k < contour.size(); ++k)
        length += (contour[(k + 1) % contour.size()] - contour[k]).norm();
    }
    return length;
  };
  return perimeter({polygon}) - perimeter(result) > std::abs(distance) ? result[0] : polygon;
}

}  // namespace

Polygons without_slivers(const Polygons& islands, double width) {
  Polygons cleaned;
  for (Polygon island : islands) {
    std::erase_if(island.holes, [&](const Contour& hole) {
      return offset(filled(hole), -width / 2, Corners::pointed).empty();
    });
    cleaned.push_back(offset_and_back(offset_and_back(island, width / 2), -width / 2));
  }
  return united(cleaned).size() == islands.size() ? cleaned : islands;
}

}  // namespace barywave
