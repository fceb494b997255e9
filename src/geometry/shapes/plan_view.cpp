#include "geometry/shapes/plan_view.hpp"

#include <gmsh.h>

#include <algorithm>

#include "core/ids.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/footprints.hpp"

namespace barywave {
namespace {

/// The bottom of a body, or all of a body without thickness.
Entity bottom_of(const Entity& entity, const HeightRange& heights) {
  gmsh::vectorpair sides = {entity};
  if (heights.thickness() > height_tolerance) gmsh::model::getBoundary({entity}, sides, false, false);
  return std::ranges::min(sides, {}, [](const Entity& side) { return heights_of(side).top; });
}

/// Replaces the bodies by the projections of these entities, and returns their fragments as `fragment` does.
std::map<Entity, BodyIndices> replace_by_footprints(const std::vector<Body>& bodies,
                                                    const gmsh::vectorpair& bottoms) {
  // Redrawing is quicker for many bodies, but changes how Gmsh lays out its triangles. A small model is
  // copied instead. It then gets the mesh of earlier releases, whose checkpoints keep their finished runs.
  constexpr std::size_t most_copied_bodies = 16;
  // The outlines of parts from files may have curves that cannot be redrawn.
  const auto is_copied_part = [&](const Body& body) { return body.part && is_layered(body); };
  if (bodies.size() > most_copied_bodies && std::ranges::none_of(bodies, is_copied_part)) {
    std::vector<Footprint> footprints;
    std::ranges::transform(bottoms, std::back_inserter(footprints), footprint_of);
    return replace_model_by(footprints);
  }
  gmsh::vectorpair copies, originals;
  for (const Entity& bottom : bottoms) {
    const double height = heights_of(bottom).bottom;
    gmsh::vectorpair copy;
    gmsh::model::occ::copy({bottom}, copy);
    gmsh::model::occ::translate(copy, 0, 0, -height);
    copies.push_back(copy.at(0));
  }
  std::ranges::transform(bodies, std::back_inserter(originals), &Body::entity);
  gmsh::model::occ::remove(originals, true);
  return fragment(copies);
}

/// Gives heights that are within the Boolean tolerance of each other one value. That of a drawn shape holds.
void close_gaps_between_levels(const std::vector<Body>& bodies, std::vector<HeightRange>& heights) {
  const double tolerance = boolean_tolerance();
  std::set<double> levels;
  for (const bool of_parts : {false, true}) {
    for (std::size_t body = 0; body < bodies.size() && tolerance > 0; ++body) {
      if (bodies[body].part.has_value() != of_parts) continue;
      for (double* height : {&heights[body].bottom, &heights[body].top}) {
        const auto near = levels.lower_bound(*height - tolerance);
        if (of_parts && near != levels.end() && *near <= *height + tolerance) *height = *near;
        levels.insert(*height);
      }
    }
  }
}

}  // namespace

HeightRange heights_of(const Entity& entity) {
  const Box box = box_of(entity);
  return {box.min().z(), box.max().z()};
}

BodyIndices PlanView::bodies_at(const Entity& entity, double z) const {
  if (!containing.contains(entity)) return {};
  BodyIndices present = containing.at(entity);
  std::erase_if(present, [&](int body) { return heights[body].distance_to(z) > height_tolerance; });
  return present;
}

// Every curve must lie in the body's bottom or its top, or run straight from one to the other.
bool is_layered(const Body& body) {
  const HeightRange heights = heights_of(body.entity);
  for (const int curve : curves_of(body.entity)) {
    const Box box = box_of({1, curve});
    const bool in_bottom_or_top =
        std::min(box.max().z() - heights.bottom, heights.top - box.min().z()) < height_tolerance;
    const bool is_vertical = box.sizes().head<2>().norm() < height_tolerance;
    const bool has_full_height = box.sizes().z() > heights.thickness() - height_tolerance;
    if (!in_bottom_or_top && !(is_vertical && has_full_height)) return false;
  }
  if (!body.part) return true;
  // In a file, the bottom may be several faces, or the sides may bulge between their curves.
  constexpr double volume_tolerance = 1e-4;
  const double prism_volume = measure_of(bottom_of(body.entity, heights)) * heights.thickness();
  return std::abs(prism_volume / measure_of(body.entity) - 1) < volume_tolerance;
}

PlanView project_to_plan(const std::vector<Body>& bodies, const std::map<int, HeightRange>& new_heights,
                         const BodyIndices& left_out) {
  PlanView plan;
  gmsh::vectorpair bottoms;
  std::vector<int> body_of_footprint;
  for (int body = 0; body < count_of(bodies); ++body) {
    const Entity& entity = bodies[body].entity;
    const HeightRange drawn = heights_of(entity);
    const HeightRange heights = new_heights.contains(body) ? new_heights.at(body) : drawn;
    plan.heights.push_back(heights);
    if (left_out.contains(body)) continue;
    bottoms.push_back(bottom_of(entity, drawn));
    body_of_footprint.push_back(body);
  }
  for (const auto& [piece, containing] : replace_by_footprints(bodies, bottoms)) {
    for (const int footprint : containing) plan.containing[piece].insert(body_of_footprint[footprint]);
  }

  close_gaps_between_levels(bodies, plan.heights);
  for (const HeightRange& heights : plan.heights)
    plan.levels.insert(plan.levels.end(), {heights.bottom, heights.top});
  std::ranges::sort(plan.levels);
  const auto is_same_level = [](double lower, double upper) { return upper - lower < height_tolerance; };
  plan.levels.erase(std::unique(plan.levels.begin(), plan.levels.end(), is_same_level), plan.levels.end());
  return plan;
}

}  // namespace barywave
