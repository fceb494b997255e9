#include "layout/kicad/outline.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <numeric>
#include <set>
#include <utility>

#include "layout/polygons/booleans.hpp"

namespace barywave::kicad {
namespace {

/// Ends that are this close are joined. It is the largest gap that any version of KiCad accepts.
constexpr double largest_gap = 0.02 * millimetre;
/// The work grows with the square of the number of closed outlines. A large panel has about a thousand.
constexpr std::size_t most_loops = 10'000;
constexpr std::size_t most_lines = 100'000;
/// Loops with less of the copper than this inside them are only the cut-outs of an outline that is open.
constexpr double least_share_of_copper = 0.9;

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

double distance_to_ends(const EdgeLine& line, const Vec2& point) {
  return std::min((line.front() - point).norm(), (line.back() - point).norm());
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

  /// Takes the lines that lead to a free end, and so cannot be part of a loop. The first starts at a free
  /// end.
  std::vector<EdgeLine> take_dead_ends() {
    std::vector<EdgeLine> taken;
    std::deque<std::size_t> to_check(lines_.size());
    std::iota(to_check.begin(), to_check.end(), 0);
    for (; !to_check.empty(); to_check.pop_front()) {
      const std::size_t index = to_check.front();
      if (lines_[index].empty()) continue;
      const bool starts_free = lines_ending_near(lines_[index].front()).size() == 1;
      if (!starts_free && lines_ending_near(lines_[index].back()).size() > 1) continue;
      EdgeLine& line = taken.emplace_back(take(index));
      if (!starts_free) std::ranges::reverse(line);
      std::ranges::copy(lines_ending_near(line.back()), std::back_inserter(to_check));
    }
    return taken;
  }

  /// Takes the line with the nearest end, turned to start there. It is empty if no end is closer than
  /// `reach`.
  EdgeLine take_nearest(const Vec2& point, double reach) {
    std::optional<std::size_t> nearest;
    for (const std::size_t index : lines_ending_near(point)) {
      const double distance = distance_to_ends(lines_[index], point);
      if (distance >= reach) continue;
      reach = distance;
      nearest = index;
    }
    if (!nearest) return {};
    EdgeLine line = take(*nearest);
    if ((line.back() - point).norm() < (line.front() - point).norm()) std::ranges::reverse(line);
    return line;
  }

 private:
  std::vector<std::size_t> lines_ending_near(const Vec2& point) const {
    std::vector<std::size_t> found;
    auto end = ends_.lower_bound({point.x() - largest_gap, 0});
    for (; end != ends_.end() && end->first <= point.x() + largest_gap; ++end) {
      const std::size_t index = end->second;
      if (distance_to_ends(lines_[index], point) <= largest_gap) found.push_back(index);
    }
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  EdgeLine take(std::size_t index) {
    ends_.erase({lines_[index].front().x(), index});
    ends_.erase({lines_[index].back().x(), index});
    return std::exchange(lines_[index], {});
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

bool holds_the_copper(const Polygons& outline, const Layout& layout) {
  double total = 0;
  double inside = 0;
  for (const LayoutLayer& layer : layout.layers) {
    total += area_of(layer.polygons);
    inside += area_of(intersection(layer.polygons, outline));
  }
  return inside > least_share_of_copper * total;
}

bool reaches_inside(const std::vector<EdgeLine>& lines, const Polygons& outline) {
  const Polygons interior = offset(outline, -largest_gap, Corners::pointed);
  for (const Polygon& piece : interior)
    for (const EdgeLine& line : lines)
      if (covers(piece, line.front()) || covers(piece, (line.front() + line.back()) / 2)) return true;
  return false;
}

std::string place_in_editor(const Vec2& point) {
  // Adding zero turns a negative zero into a positive one.
  return fmt::format("({:g}, {:g}) mm", point.x() / millimetre + 0.0, -point.y() / millimetre + 0.0);
}

void warn_of_open_outline(const Vec2& free_end, Board& board) {
  board.warn(fmt::format(
      "The lines on Edge.Cuts do not close at {}, so the board's outline is not used. Join them in KiCad.",
      place_in_editor(free_end)));
}

}  // namespace

Polygons board_outline(const std::vector<EdgeLine>& lines, Board& board) {
  if (lines.size() > most_lines) bad_input("Edge.Cuts has more than {} lines.", most_lines);
  std::vector<Polygon> loops;
  std::vector<EdgeLine> open_lines;
  for (EdgeLine& line : distinct_lines(lines)) {
    const bool has_extent = bounds_of(line).sizes().minCoeff() > largest_gap;
    if (has_extent && (line.front() - line.back()).norm() <= largest_gap) {
      loops.push_back({std::move(line)});
    } else {
      open_lines.push_back(std::move(line));
    }
  }
  LoosePieces pieces(std::move(open_lines));
  const std::vector<EdgeLine> dead_ends = pieces.take_dead_ends();
  while (!pieces.empty()) {
    Contour loop = pieces.take_any();
    const auto gap = [&] { return (loop.back() - loop.front()).norm(); };
    for (;;) {
      const EdgeLine next = pieces.take_nearest(loop.back(), gap());
      if (next.empty()) break;
      loop.insert(loop.end(), next.begin() + 1, next.end());
    }
    if (gap() > largest_gap) {
      warn_of_open_outline(loop.back(), board);
      return {};
    }
    loop.pop_back();
    loops.push_back({std::move(loop)});
  }
  if (loops.size() > most_loops) bad_input("Edge.Cuts has more than {} closed outlines.", most_loops);
  Polygons outline = area_within_loops(loops);
  if (dead_ends.empty()) return outline;

  const Vec2 free_end = dead_ends.front().front();
  if (!holds_the_copper(outline, board.layout())) {
    warn_of_open_outline(free_end, board);
    return {};
  }
  const std::string message = fmt::format(
      "Lines on Edge.Cuts that do not close, such as the one that ends at {}, are left out of the board's "
      "outline.",
      place_in_editor(free_end));
  // Lines outside the board are marks for scoring or routing. Those inside may be a broken cut-out.
  if (reaches_inside(dead_ends, outline)) {
    board.warn(message + " If they are a cut-out, join them in KiCad.");
  } else {
    board.note(message);
  }
  return outline;
}

}  // namespace barywave::kicad
