#include "geometry/shapes/thin_solids.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "geometry/shapes/bounding_box.hpp"
#include "geometry/surfaces/surface_selection.hpp"
#include "model/layouts.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

/// A stack is at most this fraction of the largest cell high, and this fraction of the layer that it lies on.
constexpr double highest_stack_in_cells = 0.5;
constexpr double highest_stack_on_substrate = 0.6;
/// Foil and coatings that together are more than this many cells thick are meshed.
constexpr double thickest_stack_in_cells = 2;
/// A lossy foil becomes a sheet only if its boundary states the same thickness, to this relative tolerance.
constexpr double foil_thickness_tolerance = 0.01;

bool can_be_mixed(const Material& material) {
  const Material vacuum;
  const bool is_isotropic = material.eps_r[0] == material.eps_r[1] && material.eps_r[1] == material.eps_r[2];
  const bool has_poles = !material.debye.empty() || !material.drude.empty() || !material.lorentz.empty();
  return is_isotropic && !has_poles && material.mu_r == vacuum.mu_r && material.sigma == vacuum.sigma;
}

/// Decides whether the solids on one side of a plane form a thin stack. A depth is the distance from that
/// plane into that side.
class StackFinder {
 public:
  /// `direction` is +1 for the side above `base`, and -1 for that below.
  StackFinder(const std::vector<Body>& bodies, const std::vector<Box>& boxes, const ThinSolidRules& rules,
              double base, double direction)
      : bodies_(bodies), boxes_(boxes), rules_(rules), base_(base), direction_(direction) {}

  std::optional<ThinStack> find(double largest) {
    collect_members(largest);
    if (members_.empty()) return std::nullopt;
    ThinStack stack;
    stack.base = base_;
    stack.least_edge_size = height_ / thickest_stack_in_cells;
    for (const int body : members_) {
      const bool is_coating = !bodies_[body].metal && !bodies_[body].is_cutter();
      if (!(is_coating ? suits_coating(body) : suits_foil(body))) return std::nullopt;
      (is_coating ? stack.coatings : stack.flattened).insert(body);
      if (bodies_[body].metal)
        stack.least_edge_size = std::max(stack.least_edge_size, depths(body).top / thickest_foil_in_cells);
    }
    for (int body = 0; body < count_of(bodies_); ++body) {
      if (!members_.contains(body) && !admit_other(body, stack)) return std::nullopt;
    }
    const auto is_in_stack = [&](const HeightRange& heights) { return reaches_in(depths(heights)); };
    if (std::ranges::any_of(rules_.picked, is_in_stack)) return std::nullopt;
    if (!stack.coatings.empty() && !has_substrate()) return std::nullopt;
    return stack;
  }

 private:
  HeightRange depths(const HeightRange& heights) const {
    const double first = direction_ * (heights.bottom - base_);
    const double second = direction_ * (heights.top - base_);
    return {std::min(first, second), std::max(first, second)};
  }
  HeightRange depths(int body) const {
    return depths(HeightRange{boxes_[body].min().z(), boxes_[body].max().z()});
  }

  bool is_inside(double depth) const {
    return depth > height_tolerance && depth < height_ + height_tolerance;
  }
  bool reaches_in(const HeightRange& range) const {
    return range.top > height_tolerance && range.bottom < height_ + height_tolerance;
  }

  /// Whether the bounding boxes of two bodies share some volume.
  bool overlap(int one, int other) const {
    return boxes_[one].intersection(boxes_[other]).sizes().minCoeff() > height_tolerance;
  }

  /// The members are the thin solids that rest on the base or on one another.
  void collect_members(double largest) {
    double substrate = infinity;
    for (int body = 0; body < count_of(bodies_); ++body) {
      for (const double depth : {depths(body).bottom, depths(body).top}) {
        if (depth < -height_tolerance) substrate = std::min(substrate, -depth);
      }
    }
    if (substrate == infinity) return;
    const double limit = std::min(highest_stack_in_cells * largest, highest_stack_on_substrate * substrate);
    std::vector<int> thin;
    for (int body = 0; body < count_of(bodies_); ++body) {
      if (bodies_[body].is_solid() && depths(body).bottom > -height_tolerance && depths(body).top <= limit)
        thin.push_back(body);
    }
    std::ranges::sort(thin, {}, [&](int body) { return depths(body).bottom; });
    for (const int body : thin) {
      if (depths(body).bottom > height_ + height_tolerance) break;
      members_.insert(body);
      height_ = std::max(height_, depths(body).top);
    }
  }

  /// Whether a member can be flattened onto the base.
  bool suits_foil(int body) const {
    const Body& foil = bodies_[body];
    const HeightRange range = depths(body);
    if (range.bottom > height_tolerance || rules_.meshed.contains(foil.name)) return false;
    if (foil.is_cutter()) return cuts_only_through_foil(body);
    const auto lossy = rules_.sheet_thicknesses.find(foil.name);
    if (lossy != rules_.sheet_thicknesses.end() &&
        std::abs(lossy->second / range.top - 1) > foil_thickness_tolerance)
      return false;
    // A later dielectric replaces part of a solid, but would leave a sheet whole.
    for (int later = body + 1; later < count_of(bodies_); ++later) {
      const Body& other = bodies_[later];
      if (other.is_solid() && !other.metal && !other.is_cutter() && overlap(body, later)) return false;
    }
    return true;
  }

  /// Whether each body that a cutter cuts within the stack is foil, and is cut right through.
  bool cuts_only_through_foil(int cutter) const {
    for (int body = 0; body < cutter; ++body) {
      if (std::ranges::count(bodies_[cutter].subtract_from, bodies_[body].name) == 0 ||
          !overlap(body, cutter))
        continue;
      if (!members_.contains(body)) {
        if (members_.contains(cutter)) return false;
        continue;
      }
      const bool cuts_through = depths(cutter).bottom < height_tolerance &&
                                depths(cutter).top > depths(body).top - height_tolerance;
      if (!bodies_[body].metal || !cuts_through) return false;
    }
    return true;
  }

  /// A coating must lie in vacuum, and must neither replace metal nor be replaced by a meshed dielectric.
  bool suits_coating(int body) const {
    const std::string& name = bodies_[body].name;
    if (!rules_.coatings.contains(name) || rules_.meshed.contains(name)) return false;
    for (int index = 0; index < count_of(bodies_); ++index) {
      const Body& other = bodies_[index];
      if (!other.is_solid() || other.is_cutter() || !overlap(body, index)) continue;
      if (other.metal && index < body) return false;
      const bool is_meshed_dielectric = !other.metal && !members_.contains(index);
      if (is_meshed_dielectric && (index > body || rules_.with_material.contains(other.name))) return false;
    }
    return true;
  }

  /// Whether a body that is no member leaves the stack as it is. A via that ends in the stack is shortened.
  bool admit_other(int body, ThinStack& stack) const {
    const HeightRange range = depths(body);
    if (bodies_[body].is_cutter() && !cuts_only_through_foil(body)) return false;
    for (const double depth : {range.bottom, range.top}) {
      if (depth > height_ + height_tolerance) stack.clearance = std::min(stack.clearance, depth - height_);
    }
    if (is_inside(range.bottom)) return false;
    if (!is_inside(range.top)) return true;
    const bool can_shorten = bodies_[body].is_solid() && (bodies_[body].metal || bodies_[body].is_cutter());
    if (!can_shorten || rules_.meshed.contains(bodies_[body].name)) return false;
    const double far_end = base_ + direction_ * range.bottom;
    stack.shortened[body] = {std::min(base_, far_end), std::max(base_, far_end)};
    return true;
  }

  /// Without a substrate under it, a thin dielectric is itself the substrate, and is meshed.
  bool has_substrate() const {
    for (int body = 0; body < count_of(bodies_); ++body) {
      const bool is_dielectric =
          bodies_[body].is_solid() && rules_.with_material.contains(bodies_[body].name);
      if (is_dielectric && std::abs(depths(body).top) < height_tolerance) return true;
    }
    return false;
  }

  const std::vector<Body>& bodies_;
  const std::vector<Box>& boxes_;
  const ThinSolidRules& rules_;
  double base_;
  double direction_;
  BodyIndices members_;
  double height_ = 0;  ///< the greatest depth of a member
};

/// The part of a body between two heights. Curves are followed to 0.1 % of their radius.
ThinSolid thin_solid_of(const Body& body, const HeightRange& part, double metres) {
  constexpr int segments_in_curve = 72;
  ThinSolid solid{body.name, body.metal, metres * part.bottom, metres * part.top, {}};
  const double bottom = heights_of(body.entity).bottom;
  for (const int curve : curves_of(body.entity)) {
    if (heights_of({1, curve}).top > bottom + height_tolerance) continue;
    const std::vector<Vec3> points = points_along(curve, segments_in_curve);
    for (std::size_t k = 1; k < points.size(); ++k)
      solid.outline.insert(solid.outline.end(), {metres * points[k - 1], metres * points[k]});
  }
  return solid;
}

}  // namespace

std::optional<ThinSolidRules> thin_solid_rules(const Case& description) {
  if (description.mesh.resolve_thin_layers || !mixes_thin_layers(description.solver)) return std::nullopt;
  // A layout decides for its own layers, and its shapes are always meshed.
  if (has_layout(description)) return std::nullopt;
  // Closing gaps can move a part onto the foil, which must then be there to meet it.
  if (has_file_parts(description.shapes)) return std::nullopt;
  // Whoever sets a cell size or refines the mesh wants to see the solids resolved.
  if (description.mesh.size || description.mesh.refine > 0) return std::nullopt;

  ThinSolidRules rules;
  const double metres = metres_per(description.units);
  const bool has_waveguide_port = std::ranges::count(description.ports, PortType::waveguide, &Port::type) > 0;
  for (const Material& material : description.materials) {
    rules.with_material.insert(material.regions.begin(), material.regions.end());
    if (can_be_mixed(material) && !has_waveguide_port)
      rules.coatings.insert(material.regions.begin(), material.regions.end());
  }
  for (const SurfaceUse& use : surfaces_with_roles(description.boundaries, description.ports,
                                                   description.lumped, description.wires)) {
    if (use.name == "unlisted") return std::nullopt;
    const std::size_t dot = use.name.rfind('.');
    if (dot != std::string::npos) rules.meshed.insert(use.name.substr(0, dot));
  }
  for (const Boundary& boundary : description.boundaries) {
    for (const GroupName& name : boundary.surfaces) {
      if (boundary.type == BoundaryType::sheet) {
        rules.sheet_thicknesses[name] = boundary.thickness.value_or(0) / metres;
      } else if (boundary.type != BoundaryType::pec) {
        rules.meshed.insert(name);
      }
    }
  }
  for (const SurfacePick& pick : description.surfaces) {
    for (const Triple& point : {pick.at.value_or(pick.from), pick.at.value_or(pick.to)})
      rules.picked.push_back({point[2] / metres, point[2] / metres});
  }
  return rules;
}

std::vector<ThinStack> find_thin_stacks(const std::vector<Body>& bodies, const ThinSolidRules& rules,
                                        double largest) {
  std::vector<Box> boxes;
  std::vector<double> levels;
  for (const Body& body : bodies) {
    boxes.push_back(box_of(body.entity));
    levels.insert(levels.end(), {boxes.back().min().z(), boxes.back().max().z()});
  }
  std::ranges::sort(levels);
  const auto is_same_level = [](double lower, double upper) { return upper - lower < height_tolerance; };
  levels.erase(std::unique(levels.begin(), levels.end(), is_same_level), levels.end());

  std::vector<ThinStack> candidates;
  for (const double direction : {1.0, -1.0}) {
    for (const double level : levels) {
      if (const auto stack = StackFinder(bodies, boxes, rules, level, direction).find(largest))
        candidates.push_back(*stack);
    }
  }
  // Foil within one dielectric is a stack on either of its faces. The mesh keeps the face on its narrower
  // side, where the fields are stronger.
  const auto is_wider = [](const ThinStack& a, const ThinStack& b) { return a.clearance > b.clearance; };
  std::ranges::stable_sort(candidates, is_wider);
  std::vector<ThinStack> stacks;
  BodyIndices taken;
  for (const ThinStack& stack : candidates) {
    BodyIndices members = stack.flattened;
    members.insert(stack.coatings.begin(), stack.coatings.end());
    if (std::ranges::any_of(members, [&](int body) { return taken.contains(body); })) continue;
    taken.merge(members);
    stacks.push_back(stack);
  }
  return stacks;
}

std::vector<ThinSolid> thin_solids_of(const std::vector<ThinStack>& stacks, const std::vector<Body>& bodies,
                                      double metres) {
  std::vector<ThinSolid> solids;
  for (const ThinStack& stack : stacks) {
    for (const BodyIndices* members : {&stack.coatings, &stack.flattened}) {
      for (const int body : *members) {
        if (!bodies[body].is_cutter())
          solids.push_back(thin_solid_of(bodies[body], heights_of(bodies[body].entity), metres));
      }
    }
    for (const auto& [body, kept] : stack.shortened) {
      const HeightRange drawn = heights_of(bodies[body].entity);
      const HeightRange end =
          kept.top == stack.base ? HeightRange{stack.base, drawn.top} : HeightRange{drawn.bottom, stack.base};
      if (!bodies[body].is_cutter()) solids.push_back(thin_solid_of(bodies[body], end, metres));
    }
  }
  return solids;
}

PlanView project_without_thin_solids(const std::vector<ThinStack>& stacks, std::vector<Body>& bodies,
                                     ShapeInventory& inventory) {
  std::map<int, HeightRange> new_heights;
  BodyIndices left_out;
  for (const ThinStack& stack : stacks) {
    for (const int body : stack.flattened) new_heights[body] = {stack.base, stack.base};
    for (const int body : stack.coatings) new_heights[body] = {stack.base, stack.base};
    left_out.insert(stack.coatings.begin(), stack.coatings.end());
    // A via can be shortened at both ends.
    for (const auto& [body, kept] : stack.shortened) {
      HeightRange& heights = new_heights.try_emplace(body, kept).first->second;
      heights = {std::max(heights.bottom, kept.bottom), std::min(heights.top, kept.top)};
    }
  }
  for (const auto& [body, heights] : new_heights)
    inventory.set_aside(body, 1 - heights.thickness() / heights_of(bodies[body].entity).thickness());

  PlanView plan = project_to_plan(bodies, new_heights, left_out);
  for (const ThinStack& stack : stacks) {
    for (const int body : stack.flattened) bodies[body].entity.first = 2;
  }
  return plan;
}

std::vector<std::string> thin_solid_notes(const std::vector<ThinSolid>& solids) {
  if (solids.empty()) return {};
  std::set<std::string> names;
  for (const ThinSolid& solid : solids) names.insert(solid.name);
  return {
      fmt::format("The thin layers of '{}' have no cells of their own: the cells around them account for "
                  "their thickness. "
                  "To mesh them, which is slower, set mesh.resolve_thin_layers = true.",
                  fmt::join(names, "', '"))};
}

}  // namespace barywave
