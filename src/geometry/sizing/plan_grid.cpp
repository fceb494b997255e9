#include "geometry/sizing/plan_grid.hpp"

#include "mesh/grading.hpp"

namespace barywave {
namespace {

/// The field varies slowly along a straight edge, so a cell there may be this many times as long as it is
/// wide, or this fraction of the model if that is more. The cells still grow gradually from every corner, and
/// a uniform line keeps enough of them for probes and pictures.
constexpr double longest_aspect_ratio = 8;
constexpr double longest_fraction_of_model = 1.0 / 16;
/// Lines may be closer than the smallest wanted cell by this factor, before triangles take over.
constexpr double closest_lines_factor = 3;
/// Beyond this many cells along an axis, the grid is not even tried.
constexpr double most_plan_lines = 1e5;

bool runs_along_an_axis(const SizingCurve& curve) {
  const Vec3 extent = (curve.points.back() - curve.points.front()).cwiseAbs();
  return curve.points.size() == 2 && extent.head<2>().minCoeff() < height_tolerance;
}

std::vector<GradedInterval> intervals_between_corners(const std::vector<SizingCurve>& curves, int axis,
                                                      const PlanGridRules& rules) {
  std::vector<double> corners;
  for (const SizingCurve& curve : curves) {
    for (const Vec3& end : curve.points) corners.push_back(end[axis]);
  }
  std::ranges::sort(corners);
  std::vector<GradedInterval> intervals;
  double start = corners.front();
  for (const double corner : corners) {
    if (corner - start < height_tolerance) continue;
    intervals.push_back({start, corner, rules.largest, rules.ratio});
    start = corner;
  }
  return intervals;
}

/// A source across the axis makes the cells on both sides of it thin. One along the axis limits their length.
void apply_source(const SizeSource& source, int axis, double largest_along_edges,
                  std::vector<GradedInterval>& intervals) {
  const auto [low, high] = std::minmax(source.segment[0][axis], source.segment[1][axis]);
  const bool is_across = high - low < height_tolerance;
  const double model_length = intervals.back().to - intervals.front().from;
  const double longest =
      std::max(longest_aspect_ratio * source.size, longest_fraction_of_model * model_length);
  auto interval = std::ranges::lower_bound(intervals, low - height_tolerance, {}, &GradedInterval::to);
  for (; interval != intervals.end() && interval->from < high + height_tolerance; ++interval) {
    const bool is_before = interval->to < low + height_tolerance;
    const bool is_after = interval->from > high - height_tolerance;
    if (is_across && is_before) interval->last = std::min(interval->last, source.size);
    if (is_across && is_after) interval->first = std::min(interval->first, source.size);
    if (!is_before && !is_after)
      interval->largest = std::min({interval->largest, largest_along_edges, longest});
  }
}

}  // namespace

std::optional<PlanGridLines> choose_plan_grid(const std::vector<SizingCurve>& curves,
                                              const std::vector<SizeSource>& sources,
                                              const PlanGridRules& rules, double triangles) {
  if (sources.empty() || !std::ranges::all_of(curves, runs_along_an_axis)) return std::nullopt;
  const double smallest = std::ranges::min(sources, {}, &SizeSource::size).size;
  PlanGridLines lines;
  for (int axis = 0; axis < 2; ++axis) {
    std::vector<GradedInterval> intervals = intervals_between_corners(curves, axis, rules);
    for (const SizeSource& source : sources) apply_source(source, axis, rules.largest_along_edges, intervals);
    for (const GradedInterval& interval : intervals) {
      const double length = interval.to - interval.from;
      if (length < smallest / closest_lines_factor || length > most_plan_lines * interval.largest)
        return std::nullopt;
    }
    lines[axis] = graded_lines(std::move(intervals));
  }
  const double rectangles = (count_of(lines[0]) - 1.0) * (count_of(lines[1]) - 1.0);
  // Triangles would need more cells too, to match a gentler grading.
  if (rectangles > triangles * (brick_growth_ratio - 1) / (rules.ratio - 1)) return std::nullopt;
  return lines;
}

}  // namespace barywave
