#include "geometry/hybrid/zones.hpp"

#include <gmsh.h>

#include "core/ids.hpp"
#include "geometry/shapes/bounding_box.hpp"

namespace barywave {
namespace {

/// The wall of a zone lies from one to this many margins away from its part, wherever it has most room.
constexpr double farthest_wall_in_margins = 3;
/// Layers do not pay where zones cover more than this fraction of the plan view.
constexpr double largest_zone_fraction = 0.75;
/// Foil that is drawn as a solid makes the layers many and thin, and so they pay only beside smaller zones.
constexpr double largest_zone_fraction_with_solid_foil = 0.25;
constexpr double thickest_solid_foil_in_cells = 0.1;

Box widened_in_plan(const Box& box, double distance) {
  return {box.min() - distance * Vec3(1, 1, 0), box.max() + distance * Vec3(1, 1, 0)};
}

double area_in_plan(const Box& box) { return box.sizes().head<2>().prod(); }

/// The least distance from a part to the walls of its zone: one cell, or the size of a smaller part.
double margin_of(const Box& part, double largest) {
  return std::min(largest, part.sizes().head<2>().maxCoeff());
}

/// Joins the boxes whose zones could come close to each other.
void merge_close_parts(std::vector<Box>& parts, double largest) {
  const auto reach = [&](const Box& part) {
    return widened_in_plan(part, (farthest_wall_in_margins + 1) * margin_of(part, largest));
  };
  std::size_t later = 1;
  while (later < parts.size()) {
    const auto end = parts.begin() + static_cast<std::ptrdiff_t>(later);
    const auto earlier = std::find_if(parts.begin(), end,
                                      [&](const Box& part) { return reach(part).intersects(reach(*end)); });
    ++later;
    if (earlier == end) continue;
    earlier->extend(*end);
    parts.erase(end);
    later = 1;
  }
}

/// A wall that passes close to a corner, or cuts a short or round curve, leaves slivers on its two sides.
std::vector<Box> obstacles_to_walls(const std::vector<Body>& bodies, const BodyIndices& layered,
                                    double largest) {
  std::vector<Box> obstacles;
  for (const int body : layered) {
    for (const int curve : curves_of(bodies[body].entity)) {
      const std::vector<Vec3> points = points_along(curve);
      const Box box = loose_box_of({1, curve});
      if (box.sizes().head<2>().maxCoeff() < largest) obstacles.push_back(box);
      obstacles.emplace_back(points.front());
      obstacles.emplace_back(points.back());
      // A wall must not run along a long edge either.
      for (int axis = 0; axis < 2; ++axis) {
        for (const double end : {box.min()[axis], box.max()[axis]}) {
          Box side = box;
          side.min()[axis] = side.max()[axis] = end;
          if (points.size() > 2 || box.sizes()[axis] < largest / 100) obstacles.push_back(side);
        }
      }
    }
  }
  return obstacles;
}

/// The coordinate of one wall. It lies in the widest stretch without obstacles, at most half a margin into
/// it.
double place_wall(const Box& part, int side, const std::vector<Box>& obstacles, const Box& model,
                  double margin) {
  const int axis = side / 2;
  const double sign = side % 2 == 0 ? -1 : 1;
  const double start = side % 2 == 0 ? part.min()[axis] : part.max()[axis];
  const double end_of_model = side % 2 == 0 ? model.min()[axis] : model.max()[axis];
  const double farthest = farthest_wall_in_margins * margin;
  if (sign * (end_of_model - start) < farthest + margin) return end_of_model;
  const Box reach = widened_in_plan(part, farthest);
  std::multimap<double, double> blocked = {{farthest, farthest}};  // ranges of the distance from the part
  for (const Box& obstacle : obstacles) {
    // An edge that crosses the whole reach of the wall is no obstacle to it.
    const bool crosses = obstacle.sizes()[axis] > farthest;
    if (crosses || !reach.intersects(obstacle)) continue;
    const double one = sign * (obstacle.min()[axis] - start);
    const double other = sign * (obstacle.max()[axis] - start);
    blocked.emplace(std::min(one, other), std::max(one, other));
  }
  double free_from = margin;
  double widest = 0;
  // Where all is blocked, an irrational multiple of the margin is unlikely to meet a corner exactly.
  double distance = std::sqrt(3.0) * margin;
  for (const auto& [from, to] : blocked) {
    if (std::min(from, farthest) - free_from > widest) {
      widest = std::min(from, farthest) - free_from;
      distance = free_from + std::min(widest, margin) / 2;
    }
    free_from = std::max(free_from, to);
  }
  return start + sign * distance;
}

/// Removes the faces in the zones, and the curves and points that only they had.
void remove_zones_from_plan(PlanView& plan, int first_zone_body) {
  const auto is_in_zone = [&](const auto& entry) {
    if (entry.first.first == 2) return *entry.second.rbegin() >= first_zone_body;
    Vec3 centre = box_of(entry.first).center();
    centre.z() = plan.zones[0].center().z();
    return std::ranges::any_of(plan.zones, [&](const Box& zone) { return zone.contains(centre); });
  };
  std::erase_if(plan.containing, is_in_zone);
  std::set<Entity> used;
  for (const auto& entry : plan.containing) {
    used.insert(entry.first);
    for (const int curve : curves_of(entry.first)) {
      gmsh::vectorpair ends;
      gmsh::model::getBoundary({{1, curve}}, ends, false, false);
      used.emplace(1, curve);
      used.insert(ends.begin(), ends.end());
    }
  }
  for (const int dimension : {2, 1, 0}) {
    std::vector<Entity> unused = entities_of_dimension(dimension);
    std::erase_if(unused, [&](const Entity& entity) { return used.contains(entity); });
    gmsh::model::removeEntities(unused);
  }
}

}  // namespace

std::vector<Box> choose_zones(const std::vector<Body>& bodies, const BodyIndices& layered, double largest) {
  Box model;
  std::vector<Box> boxes;
  for (const Body& body : bodies) {
    boxes.push_back(box_of(body.entity));
    if (!body.is_cutter()) model.extend(boxes.back());
  }
  std::vector<Box> parts;
  bool is_board = false;
  double largest_fraction = largest_zone_fraction;
  for (int body = 0; body < count_of(bodies); ++body) {
    const bool is_flat = boxes[body].sizes().z() < boxes[body].sizes().head<2>().minCoeff();
    is_board =
        is_board || (layered.contains(body) && is_flat && (bodies[body].metal || !bodies[body].is_solid()));
    const bool is_solid_foil = bodies[body].metal && bodies[body].is_solid() &&
                               boxes[body].sizes().z() < thickest_solid_foil_in_cells * largest;
    if (is_solid_foil &&
        area_in_plan(boxes[body]) > largest_zone_fraction_with_solid_foil * area_in_plan(model))
      largest_fraction = largest_zone_fraction_with_solid_foil;
    if (layered.contains(body)) continue;
    Box& part = parts.emplace_back(boxes[body]);
    part.min().z() = model.min().z();
    part.max().z() = model.max().z();
  }
  if (!is_board) return {};
  merge_close_parts(parts, largest);
  const std::vector<Box> obstacles = obstacles_to_walls(bodies, layered, largest);
  std::vector<Box> zones;
  double area = 0;
  for (const Box& part : parts) {
    Box& zone = zones.emplace_back(part);
    for (int side = 0; side < 4; ++side)
      (side % 2 == 0 ? zone.min() : zone.max())[side / 2] =
          place_wall(part, side, obstacles, model, margin_of(part, largest));
    if (zone.isEmpty()) return {};
    area += area_in_plan(zone);
  }
  if (area > largest_fraction * area_in_plan(model)) return {};
  return zones;
}

PlanView project_around_zones(std::vector<Body> bodies, const BodyIndices& layered,
                              const std::vector<Box>& zones) {
  const double bottom = zones[0].min().z();
  const int count = count_of(bodies);
  std::map<int, HeightRange> new_heights;
  BodyIndices left_out;
  for (int body = 0; body < count; ++body) {
    const auto holds_it = [&](const Box& zone) {
      return widened_in_plan(zone, -height_tolerance).contains(box_of(bodies[body].entity));
    };
    if (layered.contains(body) && std::ranges::none_of(zones, holds_it)) continue;
    new_heights[body] = {bottom, bottom};
    left_out.insert(body);
  }
  for (const Box& zone : zones) {
    const int tag = gmsh::model::occ::addRectangle(zone.min().x(), zone.min().y(), bottom, zone.sizes().x(),
                                                   zone.sizes().y());
    bodies.push_back({"", {2, tag}});
  }
  gmsh::model::occ::synchronize();
  PlanView plan = project_to_plan(bodies, new_heights, left_out);
  plan.zones = zones;
  remove_zones_from_plan(plan, count);
  return plan;
}

}  // namespace barywave
