#include "layout/via_arrays.hpp"

#include <algorithm>
#include <map>

#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"
#include "layout/polygons/neighbours.hpp"

namespace barywave {
namespace {

/// The cuts of a chip's top via layer are up to about 4 um wide. A larger shape is a block or a bar already.
constexpr double largest_array_via = 5.01e-6;
/// Design rules space the vias of an array by one to two times their size.
constexpr double widest_gap_in_via_sizes = 2.1;
/// The vias of an array differ only by the rounding of their corners.
constexpr double via_size_tolerance = 0.05;

double via_size(const Polygon& via) { return bounds_of(via.outer).sizes().maxCoeff(); }

bool are_in_one_array(const Polygon& one, const Polygon& other) {
  const double size = via_size(one);
  if (std::abs(via_size(other) - size) > via_size_tolerance * size) return false;
  return bounds_of(one.outer).exteriorDistance(bounds_of(other.outer)) <= widest_gap_in_via_sizes * size;
}

/// Morphological closing: the vias are grown until they meet, and their union is shrunk by as much.
Polygons block_of_array(const Polygons& array) {
  // A little more than half of the widest gap, so that the grown vias overlap.
  const double growth = 0.55 * widest_gap_in_via_sizes * via_size(array.front());
  Polygons grown;
  for (const Polygon& via : array) {
    // Round or octagonal vias would give the block a scalloped edge.
    const Polygon square = via.outer.size() == 4 ? via : rectangle(bounds_of(via.outer));
    std::ranges::move(offset({square}, growth, Corners::pointed), std::back_inserter(grown));
  }
  return offset(united(std::move(grown)), -growth, Corners::pointed);
}

/// The blocks of the arrays among small vias that all join the same two conductors.
Polygons blocks_of_arrays(const Polygons& vias) {
  double largest = 0;
  for (const Polygon& via : vias) largest = std::max(largest, via_size(via));
  const auto are_linked = [&](int one, int other) { return are_in_one_array(vias[one], vias[other]); };
  Polygons blocks;
  for (const std::vector<int>& group :
       neighbour_groups(vias, widest_gap_in_via_sizes * largest, are_linked)) {
    if (group.size() < 2) continue;
    Polygons array;
    for (const int member : group) array.push_back(vias[member]);
    std::ranges::move(block_of_array(array), std::back_inserter(blocks));
  }
  return blocks;
}

/// The small vias, under the index of the polygon of `allowed` that covers their centre.
std::map<int, Polygons> small_vias_by_overlap(const Polygons& vias, const Polygons& allowed) {
  const BoxIndex index = index_of_bounds(allowed);
  std::map<int, Polygons> result;
  for (const Polygon& via : vias) {
    if (via_size(via) > largest_array_via) continue;
    const Vec2 centre = bounds_of(via.outer).center();
    const std::vector<int> candidates = index.near(box_in_space(Box2(centre)), 0);
    const auto found = std::ranges::find_if(candidates, [&](int k) { return covers(allowed[k], centre); });
    if (found != candidates.end()) result[*found].push_back(via);
  }
  return result;
}

}  // namespace

MergedVias merge_via_arrays(const Polygons& vias, const Polygons& allowed) {
  Polygons blocks;
  for (const auto& [overlap, small_vias] : small_vias_by_overlap(vias, allowed))
    std::ranges::move(intersection(blocks_of_arrays(small_vias), {allowed[overlap]}),
                      std::back_inserter(blocks));
  if (blocks.empty()) return {vias};
  blocks.insert(blocks.end(), vias.begin(), vias.end());
  blocks = united(std::move(blocks));
  const double fill = std::min(area_of(vias) / area_of(blocks), 1.0);
  return {std::move(blocks), fill};
}

}  // namespace barywave
