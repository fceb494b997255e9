#include "layout/gerber/image.hpp"

#include <algorithm>
#include <span>

#include "core/errors.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::gerber {
namespace {

void append(Polygons& polygons, Polygons more) { std::ranges::move(more, std::back_inserter(polygons)); }

/// What a run of levels does to the image below it: it erases one area, and then adds another.
struct Effect {
  Polygons erased;
  Polygons added;
};

/// Works by halves, since some files change the polarity thousands of times.
Effect effect_of(std::span<Level> levels) {
  if (levels.size() == 1) {
    Level& level = levels.front();
    if (level.dark) return {{}, std::move(level.shapes)};
    return {std::move(level.shapes), {}};
  }
  Effect effect = effect_of(levels.first(levels.size() / 2));
  Effect later = effect_of(levels.subspan(levels.size() / 2));
  if (!effect.added.empty() && !later.erased.empty()) {
    later.erased = united(std::move(later.erased));
    effect.added = difference(united(std::move(effect.added)), later.erased);
  }
  append(effect.erased, std::move(later.erased));
  append(effect.added, std::move(later.added));
  return effect;
}

}  // namespace

void CornerBudget::spend(double corners) {
  // The outer layer of a dense computer board has about two million.
  constexpr double most_corners = 30e6;
  spent_ += corners;
  if (spent_ > most_corners)
    bad_input(
        "the shapes have more than {} million corners. Export one board, or a part of it, and not a panel.",
        most_corners / 1e6);
}

double corners_in(const Polygons& polygons) {
  std::size_t count = 0;
  for (const Polygon& polygon : polygons) {
    count += polygon.outer.size();
    for (const Contour& hole : polygon.holes) count += hole.size();
  }
  return static_cast<double>(count);
}

double label_cost(const std::string& net, const std::string& pad) {
  return static_cast<double>(sizeof(Pad) + net.size() + pad.size()) / sizeof(Vec2);
}

void Image::add(Polygon shape, bool dark) {
  for (const Vec2& point : shape.outer)
    if (!point.allFinite() || point.cwiseAbs().maxCoeff() > largest_coordinate)
      bad_input("a shape lies more than {} m from the origin. Check the file's units.", largest_coordinate);
  if (levels.empty() || levels.back().dark != dark) levels.push_back({dark, {}});
  levels.back().shapes.push_back(std::move(shape));
}

void Image::add(const Image& block, const Eigen::Affine2d& placement, bool dark) {
  for (const Level& level : block.levels)
    for (const Polygon& shape : level.shapes) add(transformed(shape, placement), level.dark == dark);
  for (const std::vector<Vec2>& line : block.lines)
    for (Vec2& point : lines.emplace_back(line)) point = placement * point;
  if (!dark) return;
  for (const Pad& pad : block.pads) pads.emplace_back(pad).position = placement * pad.position;
  for (const NetPoint& point : block.net_points)
    net_points.emplace_back(point).position = placement * point.position;
}

double Image::corners() const {
  double count = 1;
  for (const Pad& pad : pads) count += label_cost(pad.net, pad.name);
  for (const NetPoint& point : net_points) count += label_cost(point.net, "");
  for (const Level& level : levels) count += corners_in(level.shapes);
  for (const std::vector<Vec2>& line : lines) count += static_cast<double>(line.size());
  return count;
}

Polygons flattened(std::vector<Level> levels) {
  if (levels.empty()) return {};
  return united(effect_of(levels).added);
}

}  // namespace barywave::gerber
