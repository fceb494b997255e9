#include "mesh/grading.hpp"

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "core/ids.hpp"

namespace barywave {
namespace {

constexpr std::size_t max_cells_per_interval = 1000000;

[[noreturn]] void throw_too_many_lines(std::string_view key_to_raise) {
  bad_input("the grid would have over a million lines along one axis, more than any memory holds. Raise {}.",
            key_to_raise);
}

/// The sizes of the cells of one interval. Cells of the largest allowed size are laid from both ends, the
/// smaller one first, until they cover the interval. Then all are scaled down to fit, which preserves their
/// ratios.
std::vector<double> graded_cell_sizes(const GradedInterval& interval) {
  const double length = interval.to - interval.from;
  if (length / interval.largest > max_cells_per_interval) throw_too_many_lines("grid.size");
  constexpr double round_off = 1e-6;  // A remainder below this fraction of the length needs no further cell.
  std::vector<double> from_start;
  std::vector<double> from_end;
  const auto next_size = [&](const std::vector<double>& sizes, double size_at_end) {
    return std::min(interval.largest, sizes.empty() ? size_at_end : sizes.back() * interval.ratio);
  };
  double covered = 0;
  while (covered < length * (1 - round_off)) {
    const double next_from_start = next_size(from_start, interval.first);
    const double next_from_end = next_size(from_end, interval.last);
    const double size = std::min({next_from_start, next_from_end, length});
    std::vector<double>& growing = next_from_start <= next_from_end ? from_start : from_end;
    growing.push_back(size);
    covered += size;
    if (from_start.size() > max_cells_per_interval) throw_too_many_lines("grid.ratio");
  }
  std::vector<double> sizes = std::move(from_start);
  sizes.insert(sizes.end(), from_end.rbegin(), from_end.rend());
  for (double& size : sizes) size *= length / covered;
  return sizes;
}

/// Whether a cell is more than `ratio` times as large as its neighbour, beyond round-off.
bool exceeds_ratio(double size, double neighbour, double ratio) {
  constexpr double round_off = 1e-9;
  const bool within_ratio = size <= neighbour * ratio * (1 + round_off);
  return !within_ratio;
}

/// The new limit on the size of an end cell that was too large for its neighbour.
double tightened_limit(double limit, double neighbour, double ratio) {
  constexpr double min_reduction = 0.97;  // The limit always falls, so that every pass makes progress.
  return std::min(limit * min_reduction, neighbour * ratio);
}

/// Where the cell size jumps too much from one interval to the next, lowers the limit on the larger cell and
/// divides its interval again. `sizes` holds the cell sizes of each interval. Returns whether any changed.
bool reduce_size_jumps(std::vector<GradedInterval>& intervals, std::vector<std::vector<double>>& sizes) {
  // A ratio closer to 1 may be impossible to meet if the lengths of the intervals are incommensurate.
  constexpr double min_ratio = 1.1;
  bool changed = false;
  for (std::size_t k = 1; k < intervals.size(); ++k) {
    GradedInterval& left = intervals[k - 1];
    GradedInterval& right = intervals[k];
    const double ratio = std::max({left.ratio, right.ratio, min_ratio});
    if (exceeds_ratio(sizes[k].front(), sizes[k - 1].back(), ratio)) {
      right.first = tightened_limit(right.first, sizes[k - 1].back(), ratio);
      sizes[k] = graded_cell_sizes(right);
      changed = true;
    }
    if (exceeds_ratio(sizes[k - 1].back(), sizes[k].front(), ratio)) {
      left.last = tightened_limit(left.last, sizes[k].front(), ratio);
      sizes[k - 1] = graded_cell_sizes(left);
      changed = true;
    }
  }
  return changed;
}

}  // namespace

std::vector<double> halved(std::vector<double> lines, int times) {
  for (; times > 0; --times) {
    for (std::size_t k = lines.size() - 1; k > 0; --k) lines.push_back((lines[k - 1] + lines[k]) / 2);
    std::ranges::sort(lines);
  }
  return lines;
}

std::vector<double> graded_lines(std::vector<GradedInterval> intervals) {
  std::vector<std::vector<double>> sizes(intervals.size());
  std::ranges::transform(intervals, sizes.begin(), graded_cell_sizes);
  constexpr int max_passes = 2000;
  for (int pass = 0; pass < max_passes; ++pass) {
    const bool changed = reduce_size_jumps(intervals, sizes);
    if (!changed) break;
  }
  std::vector<double> lines = {intervals.front().from};
  for (std::size_t k = 0; k < intervals.size(); ++k) {
    for (const double size : sizes[k]) lines.push_back(lines.back() + size);
    lines.back() = intervals[k].to;  // Remove the accumulated round-off.
  }
  return lines;
}

}  // namespace barywave
