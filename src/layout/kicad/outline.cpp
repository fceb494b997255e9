#include "layout/kicad/outline.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "layout/polygons/booleans.hpp"

namespace barywave::kicad {
namespace {

/// Ends that are this close are joined. It is the largest gap that any version of KiCad accepts.
constexpr double largest_gap = 0.02 * millimetre;
/// The work grows with the square of the number of closed outlines. A large panel has about a thousand.
constexpr std::size_t most_loops = 10'000;

/// The lines without those of no length, and without the copies of a line that was drawn twice.
std::vector<EdgeLine> distinct_lines(const std::vector<EdgeLine>& lines) {
  constexpr double step = 1e-6;
  const auto rounded = [](const Vec2& p) {
    return std::pair(std::llround(p.x() / step), std::llround(p.y() / step));
  };
  std::set<std::array<std::pair<long long, long long>, 3>> seen;
  std::vector<EdgeLine> distinct;
  for (const EdgeLine& line : lines) {
    if (line.size() < 2 || bounds_of(line).sizes().maxCoeff() < step) continue;
    const auto first = rounded(line.front());
    const auto last = rounded(line.back());
    const Vec2 middle = (line[line.size() / 2] + line[(line.size() - 1) / 2]) / 2;
    if (seen.insert({std::min(first, last), std::max(first, last), rounded(middle)}).second)
      distinct.push_back(line);
  }
  return distinct;
}

/// The lines that are not yet part of a loop, with their ends sorted by x.
class LoosePieces {
 public:
  explicit LoosePieces(std::vector<EdgeLine> lines) : lines_(std::move(lines)) {
    for (std::size_t k = 0; k < lines_.size(); ++k) {
      ends_.emplace(lines_[k].front().x(), k);
      ends_.emplace(lines_[k].back().x(), k);
    }
  }

  bool empty() const { return ends_.empty(); }
  EdgeLine take_any() { return take(ends_.begin()->second); }

  /// Takes the line with the nearest end, turned to start there. It is empty if no end is closer than
  /// `reach`.
  EdgeLine take_nearest(const Vec2& point, double reach) {
    std::optional<std::size_t> nearest;
    auto end = ends_.lower_bound({point.x() - reach, 0});
    for (; end != ends_.end() && end->first <= point.x() + reach; ++end) {
      const EdgeLine& line = lines_[end->second];
      const double distance = std::min((line.front() - point).norm(), (line.back() - point).norm());
      if (distance >= reach) continue;
      reach = distance;
      nearest = end->second;
    }
    if (!nearest) return {};
    EdgeLine line = take(*nearest);
    if ((line.back() - point).norm() < (line.front() - point).norm()) std::ranges::reverse(line);
    return line;
  }

 private:
  EdgeLine take(std::size_t index) {
    ends_.erase({lines_[index].front().x(), index});
    ends_.erase({lines_[index].back().x(), index});
    return std::move(lines_[index]);
  }

  std::vector<EdgeLine> lines_;
  std::set<std::pair<double, std::size_t>> ends_;
};

/// A loop inside an odd number of others is a cut-out.
Polygons area_within_loops(const std::vector<Polygon>& loops) {
  std::vector<Box2> boxes;
  std::vector<double> areas;
  for (const Polygon& loop : loops) {
    boxes.push_back(bounds_of(loop.outer));
    areas.push_back(std::abs(signed_area(loop.outer)));
  }
  std::map<int, Polygons> by_depth;
  for (std::size_t k = 0; k < loops.size(); ++k) {
    const Vec2 point = inner_point(loops[k]);
    int depth = 0;
    for (std::size_t other = 0; other < loops.size(); ++other)
      if (areas[other] > areas[k] && boxes[other].contains(point) && covers(loops[other], point)) ++depth;
    std::ranges::move(filled(loops[k].outer), std::back_inserter(by_depth[depth]));
  }
  Polygons area;
  for (auto& [depth, polygons] : by_depth) {
    if (depth % 2 == 1) {
      area = difference(area, polygons);
    } else {
      std::ranges::move(polygons, std::back_inserter(area));
      area = united(std::move(area));
    }
  }
  return area;
}

}  // namespace

Polygons board_outline(const std::vector<EdgeLine>& lines, Board& board) {
  std::vector<Polygon> loops;
  std::vector<EdgeLine> open_lines;
  for (EdgeLine& line : distinct_lines(lines)) {
    if (line.front() == line.back()) {
      loops.push_back({std::move(line)});
    } else {
      open_lines.push_back(std::move(line));
    }
  }
  LoosePieces pieces(std::move(open_lines));
  while (!pieces.empty()) {
    Contour loop = pieces.take_any();
    const auto gap = [&] { return (loop.back() - loop.front()).norm(); };
    for (;;) {
      const EdgeLine next = pieces.take_nearest(loop.back(), std::min(gap(), largest_gap));
      if (next.empty()) break;
      loop.insert(loop.end(), next.begin() + 1, next.end());
    }
    if (gap() > largest_gap) {
      board.warn(
          fmt::format("The lines on Edge.Cuts do not close at ({:g}, {:g}) mm, so the board's outline is not "
                      "used. Join them "
                      "in KiCad.",
                      loop.back().x() / millimetre, -loop.back().y() / millimetre));
      return {};
    }
    loop.pop_back();
    loops.push_back({std::move(loop)});
  }
  if (loops.size() > most_loops) bad_input("Edge.Cuts has more than {} closed outlines.", most_loops);
  return area_within_loops(loops);
}

}  // namespace barywave::kicad
