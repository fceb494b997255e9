#include "mesh/grading.hpp"

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "core/ids.hpp"

namespace barywave {
namespace {

/// The fewest cells whose largest allowed sizes reach across, all shrunk alike to fit. That keeps their
/// ratios.
std::vector<double> cells_of(const GradedInterval& s) {
  const double length = s.to - s.from;
  if (length / s.largest > 1e6)
    bad_input(
        "the grid would have over a million lines along one axis, more than any memory holds. Raise "
        "grid.size.");
  std::vector<double> rising, falling;
  double sum = 0;
  while (sum < length * (1 - 1e-6)) {
    const double up = std::min(s.largest, rising.empty() ? s.first : rising.back() * s.ratio);
    const double down = std::min(s.largest, falling.empty() ? s.last : falling.back() * s.ratio);
    sum += (up <= down ? rising : falling).emplace_back(std::min({up, down, length}));
    if (rising.size() > 1000000)
      bad_input(
          "the grid would have over a million lines along one axis, more than any memory holds. Raise "
          "grid.ratio.");
  }
  rising.insert(rising.end(), falling.rbegin(), falling.rend());
  for (double& cell : rising) cell *= length / sum;
  return rising;
}

}  // namespace

std::vector<double> halved(std::vector<double> lines, int times) {
  for (; times > 0; --times) {
    for (std::size_t k = lines.size() - 1; k > 0; --k) lines.push_back((lines[k - 1] + lines[k]) / 2);
    std::ranges::sort(lines);
  }
  return lines;
}

std::vector<double> graded_lines(std::vector<GradedInterval> stretches) {
  std::vector<std::vector<double>> cells(stretches.size());
  std::ranges::transform(stretches, cells.begin(), cells_of);
  // Where two stretches meet with too great a jump, the larger cell is held down, until none does.
  const auto hold_down = [&](std::size_t k, double& limit, double own, double other, double ratio) {
    if (own <= other * ratio * (1 + 1e-9)) return false;
    limit = std::min(limit * 0.97, other * ratio);
    cells[k] = cells_of(stretches[k]);
    return true;
  };
  bool changed = true;
  for (int pass = 0; changed && pass < 2000; ++pass) {
    changed = false;
    for (std::size_t k = 1; k < stretches.size(); ++k) {
      // A ratio near one cannot be met where lengths have no common measure.
      const double ratio = std::max({stretches[k - 1].ratio, stretches[k].ratio, 1.1});
      changed = hold_down(k, stretches[k].first, cells[k].front(), cells[k - 1].back(), ratio) || changed;
      changed =
          hold_down(k - 1, stretches[k - 1].last, cells[k - 1].back(), cells[k].front(), ratio) || changed;
    }
  }
  std::vector<double> lines = {stretches.front().from};
  for (std::size_t k = 0; k < stretches.size(); ++k) {
    for (const double cell : cells[k]) lines.push_back(lines.back() + cell);
    lines.back() = stretches[k].to;
  }
  return lines;
}

}  // namespace barywave
