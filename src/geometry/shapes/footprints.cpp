#include "geometry/shapes/footprints.hpp"

#include <gmsh.h>

#include <algorithm>

#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/plan_view.hpp"

namespace barywave {
namespace {

constexpr int segments_of_round_curve = 4;

bool is_closed_curve(const std::vector<Vec3>& points) {
  return points.size() > 2 && (points.front() - points.back()).norm() < height_tolerance;
}

/// The centre of the circle through three points of the plane z = 0.
Vec3 centre_of_circle(const Vec3& a, const Vec3& b, const Vec3& c) {
  const Vec3 u = a - b;
  const Vec3 v = c - b;
  const Vec3 normal = u.cross(v);
  return b + (u.squaredNorm() * v - v.squaredNorm() * u).cross(normal) / (2 * normal.squaredNorm());
}

/// A circle or an ellipse, whose first point is at an end of its major axis.
int draw_closed_curve(const std::vector<Vec3>& points) {
  const Vec3 centre = (points[0] + points[2]) / 2;
  const Vec3 major = points[0] - centre;
  const double minor = (points[1] - centre).norm();
  if (major.norm() - minor < height_tolerance)
    return gmsh::model::occ::addCircle(centre.x(), centre.y(), 0, major.norm());
  const int ellipse = gmsh::model::occ::addEllipse(centre.x(), centre.y(), 0, major.norm(), minor);
  const double angle = std::atan2(major.y(), major.x());
  if (angle != 0) gmsh::model::occ::rotate({{1, ellipse}}, centre.x(), centre.y(), 0, 0, 0, 1, angle);
  return ellipse;
}

/// Lines and arcs, which share their common ends. Returns them in loops, the outermost first.
std::vector<std::vector<int>> draw_open_curves(const std::vector<std::vector<Vec3>>& curves) {
  std::vector<std::pair<Vec3, int>> ends;
  const auto end_at = [&](const Vec3& point) {
    const auto known = std::ranges::find_if(
        ends, [&](const auto& end) { return (end.first - point).norm() < height_tolerance; });
    if (known != ends.end()) return known->second;
    return ends.emplace_back(point, gmsh::model::occ::addPoint(point.x(), point.y(), 0)).second;
  };
  std::vector<std::vector<int>> loops;
  std::vector<double> sizes;
  std::set<int> loose_ends;
  Box bounds;
  for (const std::vector<Vec3>& points : curves) {
    if (loose_ends.empty()) {
      loops.emplace_back();
      sizes.emplace_back();
      bounds.setEmpty();
    }
    const int first = end_at(points.front());
    const int last = end_at(points.back());
    for (const int end : {first, last}) {
      if (loose_ends.erase(end) == 0) loose_ends.insert(end);
    }
    for (const Vec3& point : points) sizes.back() = bounds.extend(point).diagonal().norm();
    if (points.size() == 2) {
      loops.back().push_back(gmsh::model::occ::addLine(first, last));
    } else {
      const Vec3 centre = centre_of_circle(points.front(), points[points.size() / 2], points.back());
      loops.back().push_back(gmsh::model::occ::addCircleArc(first, end_at(centre), last));
    }
  }
  std::swap(loops.front(), loops[std::ranges::max_element(sizes) - sizes.begin()]);
  return loops;
}

/// A face is bounded by loops of lines and arcs, or by one or two closed curves.
Entity draw_footprint(Footprint footprint) {
  const Vec3 start = footprint.curves.at(0).at(0);
  if (footprint.dimension == 0) return {0, gmsh::model::occ::addPoint(start.x(), start.y(), 0)};
  if (footprint.dimension == 1) return {1, draw_open_curves(footprint.curves).at(0).at(0)};
  std::vector<int> loops;
  if (is_closed_curve(footprint.curves.at(0))) {
    const auto diameter = [](const std::vector<Vec3>& points) { return (points[2] - points[0]).norm(); };
    std::ranges::sort(footprint.curves, std::greater(), diameter);
    for (const std::vector<Vec3>& points : footprint.curves)
      loops.push_back(gmsh::model::occ::addCurveLoop({draw_closed_curve(points)}));
  } else {
    for (const std::vector<int>& loop : draw_open_curves(footprint.curves))
      loops.push_back(gmsh::model::occ::addCurveLoop(loop));
  }
  return {2, gmsh::model::occ::addPlaneSurface(loops)};
}

/// Removes the faces and curves that are no fragments and bound none.
void remove_split_entities(const std::map<Entity, BodyIndices>& fragments) {
  std::set<Entity> used;
  for (const auto& [entity, bodies] : fragments) {
    used.insert(entity);
    for (const int curve : curves_of(entity)) used.emplace(1, curve);
  }
  for (const int dimension : {2, 1}) {
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities, dimension);
    std::erase_if(entities, [&](const Entity& entity) { return used.contains(entity); });
    gmsh::model::removeEntities(entities);
  }
}

}  // namespace

Footprint footprint_of(const Entity& entity) {
  if (entity.first == 0) return {0, {{box_of(entity).min()}}};
  gmsh::vectorpair curves = {entity};
  if (entity.first == 2) gmsh::model::getBoundary({entity}, curves, false, false);
  Footprint footprint{entity.first, {}};
  for (const auto& [dimension, tag] : curves) {
    footprint.curves.push_back(points_along(std::abs(tag), segments_of_round_curve));
    for (Vec3& point : footprint.curves.back()) point.z() = 0;
  }
  return footprint;
}

std::map<Entity, BodyIndices> replace_model_by(const std::vector<Footprint>& footprints) {
  gmsh::clear();
  std::vector<Entity> entities;
  entities.reserve(footprints.size());
  for (const Footprint& footprint : footprints) entities.push_back(draw_footprint(footprint));
  std::map<Entity, BodyIndices> fragments = fragment(entities, Originals::keep);
  remove_split_entities(fragments);
  return fragments;
}

}  // namespace barywave
