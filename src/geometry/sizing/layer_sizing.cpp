#include "geometry/sizing/layer_sizing.hpp"

#include <algorithm>

#include "core/ids.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "mesh/grading.hpp"

namespace barywave {
namespace {

/// The greatest ratio between the thicknesses of neighbouring layers.
constexpr double layer_growth_ratio = 1.6;

/// The vertical gap from a conductor to the next interface counts this many times in sizing the cells at the
/// conductor's edge, so those are coarser than at a horizontal gap of the same width.
constexpr double vertical_gap_weight = 1.5;

/// For each curve of the plan view, by its tag, the bodies that have an edge there.
using BodiesAtCurves = std::map<int, std::vector<int>>;

/// A height at which the layers must be thin, and their maximum thickness there.
struct ThicknessLimit {
  double z;
  double thickness;
};

/// Metal that ends on the side of the model has no edge there that needs small cells.
bool runs_along_a_side(int curve, const Box& model) {
  constexpr double side_tolerance = 10 * height_tolerance;  // The model's box has Gmsh's margin.
  const Box box = box_of({1, curve});
  const Vec3 depth = (box.max() - model.min()).cwiseMin(model.max() - box.min());
  return depth.head<2>().minCoeff() < side_tolerance;
}

/// Whether one of `others` has the name and the heights of a body, and so continues it.
bool is_continued_by(const std::vector<Body>& bodies, const PlanView& plan, int body,
                     const BodyIndices& others) {
  return std::ranges::any_of(others, [&](int other) {
    const double mismatch = std::abs(plan.heights[other].bottom - plan.heights[body].bottom) +
                            std::abs(plan.heights[other].top - plan.heights[body].top);
    return bodies[other].name == bodies[body].name && mismatch < height_tolerance;
  });
}

BodiesAtCurves find_body_edges(const std::vector<Body>& bodies, const PlanView& plan) {
  std::map<int, std::vector<const BodyIndices*>> sides_of_curves;
  for (const auto& [entity, containing] : plan.containing) {
    if (entity.first != 2) continue;
    for (const int curve : curves_of(entity)) sides_of_curves[curve].push_back(&containing);
  }
  BodiesAtCurves edges;
  for (const auto& [curve, sides] : sides_of_curves) {
    for (std::size_t side = 0; side < sides.size(); ++side) {
      for (const int body : *sides[side]) {
        const bool continues = sides.size() == 2 && is_continued_by(bodies, plan, body, *sides[1 - side]);
        if (!continues) edges[curve].push_back(body);
      }
    }
  }
  // The footprint of an upright sheet is itself a curve.
  for (const auto& [entity, containing] : plan.containing) {
    if (entity.first != 1) continue;
    std::vector<int>& at_curve = edges[entity.second];
    at_curve.insert(at_curve.end(), containing.begin(), containing.end());
  }
  return edges;
}

/// The distance along z from a body to the nearest top or bottom of a solid or a sheet, beyond a foil's
/// thickness.
double vertical_gap(const std::vector<Body>& bodies, const PlanView& plan, int body, double largest) {
  double gap = infinity;
  for (int other = 0; other < count_of(bodies); ++other) {
    if (bodies[other].entity.first <= 1) continue;
    for (const double level : {plan.heights[other].bottom, plan.heights[other].top}) {
      const double distance = plan.heights[body].distance_to(level);
      if (distance > foil_thickness_limit(largest)) gap = std::min(gap, distance);
    }
  }
  return gap;
}

/// The least distance along z between a body of one list and a body of the other.
double least_vertical_distance(const PlanView& plan, const std::vector<int>& some,
                               const std::vector<int>& others) {
  double distance = infinity;
  for (const int a : some) {
    for (const int b : others) distance = std::min(distance, plan.heights[a].distance_to(plan.heights[b]));
  }
  return distance;
}

/// Divides the intervals between the levels into layers that grow geometrically from the limited ones.
std::vector<double> graded_heights(const std::vector<double>& levels,
                                   const std::vector<ThicknessLimit>& limits, double largest) {
  std::vector<GradedInterval> intervals;
  for (std::size_t k = 1; k < levels.size(); ++k) {
    GradedInterval interval{levels[k - 1], levels[k], largest, layer_growth_ratio};
    for (const auto& [z, thickness] : limits) {
      if (std::abs(z - interval.from) < height_tolerance)
        interval.first = std::min(interval.first, thickness);
      if (std::abs(z - interval.to) < height_tolerance) interval.last = std::min(interval.last, thickness);
    }
    intervals.push_back(interval);
  }
  return graded_lines(intervals);
}

}  // namespace

std::vector<double> size_layers(const std::vector<Body>& bodies, const PlanView& plan, const CellSizer& sizer,
                                double largest) {
  const Box model = model_box();
  BodiesAtCurves edges = find_body_edges(bodies, plan);
  CurveSizes features;
  std::map<int, std::vector<int>> features_of_bodies;
  for (const auto& [curve, bodies_here] : edges) {
    if (runs_along_a_side(curve, model)) continue;
    for (const int body : bodies_here) {
      const bool is_wire = bodies[body].entity.first == 1;
      const bool is_dielectric = bodies[body].is_solid() && !bodies[body].metal;
      if (is_wire || is_dielectric) continue;
      const double gap = vertical_gap(bodies, plan, body, largest);
      double& size = features.try_emplace(curve, infinity).first->second;
      size = std::min(size, vertical_gap_weight * gap / sizer.cells_in_gap());
      features_of_bodies[body].push_back(curve);
    }
  }
  features = sizer.set_size_field(features, largest, [&](int one, int other) {
    return least_vertical_distance(plan, edges[one], edges[other]);
  });

  // The layers at the top and the bottom of a conductor are as thin as the smallest cells along its edges.
  std::vector<ThicknessLimit> limits;
  for (const auto& [point, size] : sizer.wire_joints()) limits.push_back({point.z(), size});
  for (const auto& [body, curves] : features_of_bodies) {
    double smallest = infinity;
    for (const int curve : curves) smallest = std::min(smallest, features[curve]);
    limits.push_back({plan.heights[body].bottom, smallest});
    limits.push_back({plan.heights[body].top, smallest});
  }
  return graded_heights(plan.levels, limits, largest);
}

}  // namespace barywave
