#include "geometry/sizing/layer_sizing.hpp"

#include <gmsh.h>
#include <algorithm>

#include "core/ids.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "geometry/sizing/edge_rows.hpp"
#include "geometry/sizing/layout_edges.hpp"
#include "geometry/sizing/layout_heights.hpp"
#include "geometry/sizing/plan_grid.hpp"
#include "geometry/sizing/polar_grid.hpp"
#include "mesh/grading.hpp"

namespace barywave {
namespace {

/// The greatest ratio between the thicknesses of neighbouring layers of triangular prisms.
constexpr double layer_growth_ratio = 1.6;

/// A conductor's thickness makes the cells at its edges smaller by at most this factor.
constexpr double most_thickness_refinement = 3;
/// Rectangles disperse more than triangles with the same edges, so the default grid has more in a wavelength.
/// Along a line, 30 keep the error in phase under 0.2 % at the top of the band.
constexpr double rectangles_per_wavelength = 16;
constexpr double rectangles_per_wavelength_along_edges = 30;
/// A line with n layers in a wavelength reflects up to (2 pi / n)^2 / 8 between matched ports. This gives
/// -53 dB.
constexpr double coaxial_layers_per_wavelength = 48;

/// In a layout, as multiples of the smallest cell: the least height that a triangle should have, and the
/// thickest layer at the metal that has this cell.
constexpr double thinnest_triangle_in_cells = 0.7;
constexpr double thickest_layer_at_gap = 1.55;
/// A brick steps this many times as fast as a prism, so a layout takes that many more of them.
constexpr double prism_cost_in_bricks = 3;

/// For each curve of the plan view, by its tag, the bodies that have an edge there.
using BodiesAtCurves = std::map<int, std::vector<int>>;

/// A height at which the layers must be thin, and their maximum thickness there.
struct ThicknessLimit {
  double z;
  double thickness;
};

/// Metal that ends on the side of the model, or goes on into a zone, has no edge there that needs small
/// cells.
bool runs_along_a_side(int curve, const Box& model, const std::vector<Box>& zones) {
  constexpr double side_tolerance = 10 * height_tolerance;  // The model's box has Gmsh's margin.
  const Box box = box_of({1, curve});
  const Vec3 depth = (box.max() - model.min()).cwiseMin(model.max() - box.min());
  const auto bounds_it = [&](const Box& zone) {
    return zone.exteriorDistance(Vec3(box.center().x(), box.center().y(), zone.center().z())) <
           side_tolerance;
  };
  return depth.head<2>().minCoeff() < side_tolerance || std::ranges::any_of(zones, bounds_it);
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

/// Metal solids, and all sheets: those are metal, or are the surfaces of lumped ports and parts.
bool is_conductor(const Body& body) { return body.is_solid() ? body.metal : body.entity.first == 2; }

/// The extents along z of the model's bodies, each listed once however many bodies share it.
class StackUp {
 public:
  /// `with_layers` tells whether the layers of a layout count.
  StackUp(const std::vector<Body>& bodies, const PlanView& plan, bool with_layers)
      : bottom_(plan.levels.front()), top_(plan.levels.back()) {
    // The bottom and the top of the model are usually ground planes.
    conductors_ = {{bottom_, bottom_}, {top_, top_}};
    for (int body = 0; body < count_of(bodies); ++body) {
      const HeightRange& heights = plan.heights[body];
      if (bodies[body].is_layer && !with_layers) continue;
      if (is_conductor(bodies[body]) && !bodies[body].is_cutter())
        conductors_.emplace(heights.bottom, heights.top);
      if (bodies[body].entity.first > 1) interfaces_.insert({heights.bottom, heights.top});
    }
  }

  /// The distance along z from a body to the nearest conductor, however near, or to the nearest other
  /// interface beyond a foil's thickness.
  double vertical_gap(const HeightRange& heights, double largest) const {
    double gap = infinity;
    for (const auto& [bottom, top] : conductors_) {
      const double distance = heights.distance_to(HeightRange{bottom, top});
      if (distance > height_tolerance) gap = std::min(gap, distance);
    }
    for (const double level : interfaces_) {
      const double distance = heights.distance_to(level);
      if (distance > foil_thickness_limit(largest)) gap = std::min(gap, distance);
    }
    return gap;
  }

  /// Such a body has no horizontal edge within the fields.
  bool spans_all_layers(const HeightRange& heights) const {
    return heights.thickness() > top_ - bottom_ - height_tolerance;
  }

 private:
  double bottom_;
  double top_;
  std::set<std::pair<double, double>> conductors_;
  std::set<double> interfaces_;
};

/// The least distance along z between a body of one list and a body of the other.
double least_vertical_distance(const PlanView& plan, const std::vector<int>& some,
                               const std::vector<int>& others) {
  double distance = infinity;
  for (const int a : some) {
    for (const int b : others) distance = std::min(distance, plan.heights[a].distance_to(plan.heights[b]));
  }
  return distance;
}

/// The maximum thickness of the layers in each interval between the levels. Where there is only the added
/// air, the wavelength is longer than in the substrate.
std::vector<double> thickest_layers(const std::vector<Body>& bodies, const PlanView& plan,
                                    const CellSizer& sizer, double largest) {
  HeightRange drawn{infinity, -infinity};
  for (int body = 0; body < count_of(bodies); ++body) {
    const bool is_added_air = bodies[body].name == "outside" && bodies[body].shape < 0;
    if (is_added_air) continue;
    drawn = {std::min(drawn.bottom, plan.heights[body].bottom), std::max(drawn.top, plan.heights[body].top)};
  }
  std::vector<double> thickest;
  for (std::size_t k = 1; k < plan.levels.size(); ++k) {
    const double thickness = plan.levels[k] - plan.levels[k - 1];
    const bool is_air = drawn.distance_to(plan.levels[k] - thickness / 2) > 0;
    thickest.push_back(is_air ? sizer.thickest_air_layer(thickness, largest) : largest);
  }
  return thickest;
}

/// The intervals between the levels, whose layers grow geometrically from the limited ones.
std::vector<GradedInterval> layer_intervals(const std::vector<double>& levels,
                                            const std::vector<ThicknessLimit>& limits,
                                            const std::vector<double>& thickest, double ratio) {
  std::vector<GradedInterval> intervals;
  for (std::size_t k = 1; k < levels.size(); ++k) {
    GradedInterval interval{levels[k - 1], levels[k], thickest[k - 1], ratio};
    for (const auto& [z, thickness] : limits) {
      if (std::abs(z - interval.from) < height_tolerance)
        interval.first = std::min(interval.first, thickness);
      if (std::abs(z - interval.to) < height_tolerance) interval.last = std::min(interval.last, thickness);
    }
    intervals.push_back(interval);
  }
  return intervals;
}

/// The heights within a few of the thinnest layers from any metal.
HeightRange range_near_metal(const std::vector<ThicknessLimit>& limits) {
  constexpr double reach_in_layers = 5;
  HeightRange near{infinity, -infinity};
  for (const auto& [z, thickness] : limits)
    near = {std::min(near.bottom, z - reach_in_layers * thickness),
            std::max(near.top, z + reach_in_layers * thickness)};
  return near;
}

/// The curves of the plan view. The lists run in parallel.
struct PlanCurves {
  std::vector<SizingCurve> curves;
  std::vector<std::vector<int>> bodies;      ///< those that have an edge along the curve
  std::vector<std::vector<int>> conductors;  ///< those of them whose edge needs small cells
  std::vector<LayoutEdge> layout_edges;
};

/// The maximum cell size along a conductor's edge, before the gaps in the plan view are considered.
double size_at_edge(const HeightRange& heights, double vertical_gap, double cells_in_gap, double largest) {
  const double size = std::min(largest, vertical_gap / cells_in_gap);
  if (heights.thickness() < height_tolerance) return size;
  // The two corners of a thick conductor's side are corrected separately, which needs cells not much wider
  // than that side is high.
  return std::clamp(heights.thickness(), size / most_thickness_refinement, size);
}

/// The flat surfaces of lumped ports and parts that overlap metal. Their rims are not edges of metal, and the
/// slivers between them and their pads are not gaps, so the pads alone decide the size of the cells.
BodyIndices parts_over_pads(const std::vector<Body>& bodies, const PlanView& plan, const CellSizer& sizer) {
  BodyIndices parts;
  for (const auto& [entity, containing] : plan.containing) {
    if (entity.first != 2) continue;
    for (const int part : containing) {
      if (bodies[part].is_solid() || !sizer.is_lumped(bodies[part].name)) continue;
      const auto is_its_pad = [&](int other) {
        return is_conductor(bodies[other]) && !bodies[other].is_cutter() &&
               !sizer.is_lumped(bodies[other].name) &&
               plan.heights[other].distance_to(plan.heights[part]) < height_tolerance;
      };
      // Inside a cutter, the sheet that it overlaps may have been cut away.
      const auto cuts = [&](int other) { return bodies[other].is_cutter(); };
      if (std::ranges::any_of(containing, is_its_pad) && std::ranges::none_of(containing, cuts))
        parts.insert(part);
    }
  }
  return parts;
}

PlanCurves survey_plan(const std::vector<Body>& bodies, const PlanView& plan, const StackUp& stack_up,
                       const CellSizer& sizer, double largest) {
  const Box model = model_box();
  const double cells_in_gap = sizer.cells_in_gap();
  const StackUp beside_layout(bodies, plan, false);
  BodiesAtCurves edges = find_body_edges(bodies, plan);
  const BodyIndices parts = parts_over_pads(bodies, plan, sizer);
  for (auto& entry : edges) std::erase_if(entry.second, [&](int body) { return parts.contains(body); });
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, 1);
  PlanCurves result;
  for (const auto& [dimension, tag] : entities) {
    SizingCurve curve = sizing_curve(tag, largest);
    std::vector<int> conductors;
    if (!runs_along_a_side(tag, model, plan.zones))
      std::ranges::copy_if(edges[tag], std::back_inserter(conductors),
                           [&](int body) { return is_conductor(bodies[body]); });
    for (const int body : conductors) {
      const HeightRange& heights = plan.heights[body];
      double gap = vertical_gap_weight *
                   (bodies[body].is_layer ? beside_layout : stack_up).vertical_gap(heights, largest);
      if (const auto& island = bodies[body].island)
        gap = std::min(gap, vertical_gap_along(curve, *island, sizer));
      const bool is_via = bodies[body].island && sizer.layout_gaps()->is_via(*bodies[body].island);
      curve.largest = std::min(curve.largest.value_or(largest),
                               is_via ? largest : size_at_edge(heights, gap, cells_in_gap, largest));
    }
    const LayoutEdge& edge =
        result.layout_edges.emplace_back(layout_edge_of(curve, bodies, conductors, sizer));
    if (sizer.layout_gaps() != nullptr && curve.points.size() == 2)
      curve.size_beside = size_beside_short_edge(edge);
    result.curves.push_back(std::move(curve));
    result.bodies.push_back(edges[tag]);
    result.conductors.push_back(std::move(conductors));
  }
  return result;
}

/// The `GapRule` of a plan view.
double gap_in_plan(const PlanCurves& survey, const PlanView& plan, const StackUp& stack_up, double largest,
                   int one, int other, double distance) {
  const std::vector<int>& own = survey.conductors[one];
  const std::vector<int>& facing = survey.conductors[other];
  const bool is_between_conductors = !own.empty() && !facing.empty();
  if (!is_between_conductors && survey.layout_edges[one].is_via) return infinity;
  if (!is_between_conductors && distance <= foil_thickness_limit(largest)) return infinity;
  // The wall of a tube or a screen has no field inside it. The width of a strip does count, since its edges
  // interact.
  const bool is_one_wall =
      own.size() == 1 && own == facing && stack_up.spans_all_layers(plan.heights[own[0]]);
  if (is_one_wall) return infinity;
  // Metal that reaches the side of the model goes on beyond it, at least as its mirror image.
  const bool reaches_side =
      facing.empty() && std::ranges::find_first_of(own, survey.bodies[other]) != own.end();
  if (reaches_side) return 2 * distance;
  const double height = least_vertical_distance(plan, survey.bodies[one], survey.bodies[other]);
  return weight_of_gap(survey.layout_edges[one], survey.layout_edges[other]) * std::hypot(distance, height);
}

/// The layers at the top and the bottom of a conductor are as thin as the smallest cells along its edges.
std::vector<ThicknessLimit> thickness_limits(const std::vector<Body>& bodies, const PlanCurves& survey,
                                             const PlanView& plan, const std::vector<SizeSource>& sources,
                                             const std::map<double, double>& edge_sizes) {
  std::map<double, double> thinnest;
  for (const SizeSource& source : sources) {
    if (survey.layout_edges[source.curve].is_via) continue;
    for (const int body : survey.conductors[source.curve]) {
      for (const double z : {plan.heights[body].bottom, plan.heights[body].top}) {
        double wanted = source.size;
        if (bodies[body].is_layer) {
          // The narrowest gap of a layout may be a small part of it, and yet would set the time step
          // everywhere.
          const double usual = bodies[body].is_solid() ? infinity : edge_sizes.at(plan.heights[body].bottom);
          wanted = std::clamp(usual, source.size, thickest_layer_at_gap * source.size);
        }
        double& thickness = thinnest.try_emplace(z, wanted).first->second;
        thickness = std::min(thickness, wanted);
      }
    }
  }
  std::vector<ThicknessLimit> limits;
  limits.reserve(thinnest.size());
  for (const auto& [z, thickness] : thinnest) limits.push_back({z, thickness});
  return limits;
}

/// See `LayerSizes::edge_sizes`.
std::map<double, double> usual_edge_sizes(const PlanCurves& survey, const PlanView& plan,
                                          const std::vector<SizeSource>& sources) {
  constexpr double finer_share = 0.1;
  std::map<double, std::map<double, double>> lengths;  // by height and by size
  for (const SizeSource& source : sources) {
    for (const int body : survey.conductors[source.curve])
      lengths[plan.heights[body].bottom][source.size] += (source.segment[1] - source.segment[0]).norm();
  }
  std::map<double, double> sizes;
  for (const auto& [height, by_size] : lengths) {
    double remaining = 0;
    for (const auto& entry : by_size) remaining += finer_share * entry.second;
    for (const auto& [size, length] : by_size) {
      sizes[height] = size;
      remaining -= length;
      if (remaining < 0) break;
    }
  }
  return sizes;
}

/// The side of a via counts as a cell, since thicker triangles around it would lose its inductance.
double smallest_cell_of_layout(const PlanCurves& survey, const std::vector<SizeSource>& sources) {
  double smallest = infinity;
  for (const SizeSource& source : sources) {
    const std::vector<Vec3>& points = survey.curves[source.curve].points;
    const bool is_side_of_via = survey.layout_edges[source.curve].is_via && points.size() == 2;
    smallest = std::min({smallest, source.size, is_side_of_via ? (points[1] - points[0]).norm() : infinity});
  }
  return smallest;
}

}  // namespace

LayerSizes size_layers(const std::vector<Body>& bodies, const PlanView& plan, const CellSizer& sizer,
                       double largest) {
  const bool is_layout = sizer.layout_gaps() != nullptr;
  const StackUp stack_up(bodies, plan, true);
  const PlanCurves survey = survey_plan(bodies, plan, stack_up, sizer, largest);
  const GapRule gap_rule = [&](int one, int other, double distance) {
    return gap_in_plan(survey, plan, stack_up, largest, one, other, distance);
  };
  const std::vector<SizeSource> sources = size_along_curves(survey.curves, gap_rule, sizer.cells_in_gap());

  LayerSizes sizes;
  sizes.edge_sizes = usual_edge_sizes(survey, plan, sources);
  std::vector<ThicknessLimit> limits = thickness_limits(bodies, survey, plan, sources, sizes.edge_sizes);
  for (const auto& [point, size] : sizer.wire_joints()) limits.push_back({point.z(), size});
  if (sizer.is_coaxial()) {
    // The field of a uniform line does not change faster at its ends than elsewhere.
    std::erase_if(limits, [&](const ThicknessLimit& limit) {
      return std::min(limit.z - plan.levels.front(), plan.levels.back() - limit.z) < height_tolerance;
    });
    const std::vector<double> thickest(plan.levels.size() - 1,
                                       sizer.size_for_wavelength(coaxial_layers_per_wavelength, largest));
    sizes.heights = graded_lines(layer_intervals(plan.levels, limits, thickest, layer_growth_ratio));
    sizes.polar_grid = choose_polar_grid(survey.curves, sources, {largest, sizer.cells_in_circle()});
    return sizes;
  }

  // Rectangles are for boards: models with an edge of metal at some height within the fields, and no wires.
  const auto is_board_metal = [&](int body) {
    return bodies[body].metal && !stack_up.spans_all_layers(plan.heights[body]);
  };
  const auto has_board_metal = [&](const std::vector<int>& conductors) {
    return std::ranges::any_of(conductors, is_board_metal);
  };
  const double brick_ratio = sizer.brick_ratio().value_or(brick_growth_ratio);
  std::vector<bool> is_metal_edge;
  std::ranges::transform(survey.conductors, std::back_inserter(is_metal_edge), has_board_metal);
  const bool is_board = std::ranges::any_of(survey.conductors, has_board_metal);
  if (sizer.wire_joints().empty() && is_board) {
    const double triangles = SizeField(sources, largest).triangles_in(model_box().sizes().head<2>().prod());
    const PlanGridRules rules{sizer.size_for_wavelength(rectangles_per_wavelength, largest),
                              sizer.size_for_wavelength(rectangles_per_wavelength_along_edges, largest),
                              brick_ratio};
    sizes.grid =
        choose_plan_grid(survey.curves, sources, rules, (is_layout ? prism_cost_in_bricks : 1) * triangles);
  }
  std::vector<GradedInterval> intervals =
      layer_intervals(plan.levels, limits, thickest_layers(bodies, plan, sizer, largest),
                      sizes.grid ? brick_ratio : layer_growth_ratio);
  sizes.heights = is_layout ? layout_heights(intervals, range_near_metal(limits)) : graded_lines(intervals);
  if (sizes.grid) return sizes;
  if (is_layout && !sources.empty()) {
    keep_short_edges_whole(survey.curves, SizeField(sources, largest));
    sizes.thinnest_triangle = thinnest_triangle_in_cells * smallest_cell_of_layout(survey, sources);
  }
  if (is_board) {
    sizes.has_edge_rows = size_board_triangles(survey.curves, is_metal_edge, sources, sizer, largest);
  } else {
    sizer.set_size_field(sources, largest, CellSizer::View::plan);
  }
  return sizes;
}

}  // namespace barywave
