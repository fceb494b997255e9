#include "layout/gerber/outline.hpp"

#include <algorithm>
#include <set>
#include <span>

#include "core/errors.hpp"
#include "layout/gerber/area_index.hpp"
#include "layout/polygons/booleans.hpp"

namespace barywave::gerber {
namespace {

using Line = std::vector<Vec2>;

/// Outlines that were drawn by hand or imported have gaps, which a milling cutter does not notice.
constexpr double widest_gap = 50e-6;

/// Removes the lines that have no length, and those that repeat another.
void remove_redundant(std::vector<Line>& lines) {
  std::set<std::vector<std::pair<double, double>>> seen;
  std::vector<Line> kept;
  for (Line& line : lines) {
    std::vector<std::pair<double, double>> key;
    for (const Vec2& point : line) {
      if (!point.allFinite() || point.cwiseAbs().maxCoeff() > largest_coordinate)
        bad_input("a line lies more than {} m from the origin. Check the file's units.", largest_coordinate);
      key.emplace_back(point.x(), point.y());
    }
    std::ranges::sort(key);
    if (key.front() != key.back() && seen.insert(key).second) kept.push_back(std::move(line));
  }
  lines = std::move(kept);
}

class LineJoiner {
 public:
  explicit LineJoiner(std::vector<Line> lines) : lines_(std::move(lines)), is_used_(lines_.size(), false) {
    std::vector<Box> boxes;
    for (const Line& line : lines_)
      for (const Vec2& end : {line.front(), line.back()}) boxes.push_back(flat_box(end, end));
    ends_ = BoxIndex(boxes);
  }

  std::vector<Line> chains() {
    std::vector<Line> result;
    for (std::size_t k = 0; k < lines_.size(); ++k) {
      if (is_used_[k]) continue;
      is_used_[k] = true;
      Line& chain = result.emplace_back(lines_[k]);
      extend(chain);
      std::ranges::reverse(chain);
      extend(chain);
    }
    return result;
  }

 private:
  /// Appends the line with the nearest end, until none is nearer than the chain's own start.
  void extend(Line& chain) {
    constexpr std::size_t most_ends_together = 1000;
    while (true) {
      double gap = chain.size() > 2 ? (chain.back() - chain.front()).norm() : widest_gap;
      const std::vector<int> near = ends_.near(flat_box(chain.back(), chain.back()), widest_gap);
      if (near.size() > most_ends_together)
        bad_input("more than {} lines of the outline meet in one place.", most_ends_together);
      int nearest = -1;
      for (const int end : near) {
        const Line& line = lines_[end / 2];
        const double distance = ((end % 2 == 0 ? line.front() : line.back()) - chain.back()).norm();
        if (is_used_[end / 2] || distance >= gap) continue;
        gap = distance;
        nearest = end;
      }
      if (nearest < 0) return;
      is_used_[nearest / 2] = true;
      const Line& line = lines_[nearest / 2];
      if (nearest % 2 == 0)
        chain.insert(chain.end(), line.begin(), line.end());
      else
        chain.insert(chain.end(), line.rbegin(), line.rend());
    }
  }

  std::vector<Line> lines_;
  std::vector<bool> is_used_;
  BoxIndex ends_;  ///< the start and the end of each line in turn
};

/// What lies within an odd number of the closed lines.
Polygons within_odd_number(std::span<const Line> loops) {
  if (loops.empty()) return {};
  if (loops.size() == 1) return filled(loops.front());
  const Polygons some = within_odd_number(loops.first(loops.size() / 2));
  const Polygons others = within_odd_number(loops.subspan(loops.size() / 2));
  Polygons area = difference(some, others);
  std::ranges::move(difference(others, some), std::back_inserter(area));
  return area;
}

}  // namespace

Polygons area_within(std::vector<std::vector<Vec2>> lines) {
  remove_redundant(lines);
  std::vector<Line> loops;
  std::vector<Line> open_lines;
  for (Line& chain : LineJoiner(std::move(lines)).chains()) {
    const bool is_closed = (chain.back() - chain.front()).norm() <= widest_gap;
    (is_closed ? loops : open_lines).push_back(std::move(chain));
  }
  Polygons area = united(within_odd_number(loops));
  const double board_size = area.empty() ? 0 : bounds_of(area).volume();
  for (const Line& line : open_lines)
    if (bounds_of(line).volume() > board_size)
      bad_input(
          "the outline is open between ({:.6g}, {:.6g}) mm and ({:.6g}, {:.6g}) mm. Close it in the editor.",
          1e3 * line.front().x(), 1e3 * line.front().y(), 1e3 * line.back().x(), 1e3 * line.back().y());
  if (area.empty()) bad_input("the file has no closed line that could be the board's outline.");
  return area;
}

}  // namespace barywave::gerber
