#include "geometry/sizing/layout_heights.hpp"

#include <algorithm>

#include "core/ids.hpp"

namespace barywave {
namespace {

constexpr double far_growth_ratio = 2.2;
/// The kernel steps this many layers at once on current processors, so one more costs as much as all those.
constexpr int layers_in_group = 16;

/// Does nothing where a part would be too thin for layers of its own.
void split_interval(std::vector<GradedInterval>& intervals, double z) {
  constexpr double least_part_in_layers = 3;
  const auto interval =
      std::ranges::find_if(intervals, [&](const GradedInterval& own) { return z > own.from && z < own.to; });
  if (interval == intervals.end()) return;
  const double thinnest = std::min(interval->first, interval->last);
  if (std::min(z - interval->from, interval->to - z) < least_part_in_layers * thinnest) return;
  GradedInterval upper = *interval;
  interval->to = upper.from = z;
  interval->last = upper.first = infinity;
  intervals.insert(interval + 1, upper);
}

int groups_in(const std::vector<double>& heights) { return (count_of(heights) - 2) / layers_in_group + 1; }

}  // namespace

std::vector<double> layout_heights(std::vector<GradedInterval> intervals, const HeightRange& near_metal) {
  split_interval(intervals, near_metal.bottom);
  split_interval(intervals, near_metal.top);
  for (GradedInterval& interval : intervals) {
    if (near_metal.distance_to((interval.from + interval.to) / 2) > 0) interval.ratio = far_growth_ratio;
  }
  std::vector<double> usual = graded_lines(intervals);
  // Slightly faster growth is worth its error if it saves a group of layers.
  constexpr int tries = 3;
  constexpr double growth_per_try = 1.1;
  for (int k = 0; k < tries; ++k) {
    for (GradedInterval& interval : intervals) interval.ratio *= growth_per_try;
    std::vector<double> fewer = graded_lines(intervals);
    if (groups_in(fewer) < groups_in(usual)) return fewer;
  }
  return usual;
}

}  // namespace barywave
