#include "model/shape_keys.hpp"

#include <algorithm>

#include "core/vectors.hpp"

namespace barywave {
namespace {

bool is_flat_type(ShapeType type) { return type >= ShapeType::rectangle; }

std::string fault_of_points(const CaseShape& s) {
  const std::size_t least = s.type == ShapeType::trace ? 2 : 3;
  if (s.points.size() < least) return "it needs at least " + std::to_string(least) + " points.";
  const auto step = [&](std::size_t k) -> Vec3 { return to_vec(s.points[k]) - to_vec(s.points[k - 1]); };
  for (std::size_t k = 1; k < s.points.size(); ++k) {
    if (step(k).norm() == 0) return "two successive points are the same.";
    const bool needs_normal = s.type == ShapeType::trace || s.thickness > 0;
    if (needs_normal && std::abs(step(k).normalized().dot(to_vec(s.normal).normalized())) > 1e-9)
      return "its points must lie in a plane across its normal.";
    if (s.type == ShapeType::trace && k > 1 && step(k).normalized().dot(step(k - 1).normalized()) < -0.9)
      return "it turns back on itself. Add a point to the bend.";
  }
  return s.type == ShapeType::trace && s.width <= 0 ? "its width must be above zero." : "";
}

}  // namespace

std::vector<ShapeKey> keys_of(ShapeType type) {
  using S = CaseShape;
  const ShapeKey from{"from", &S::from}, to{"to", &S::to}, center{"center", &S::center},
      radius{"radius", &S::radius}, inner{"inner_radius", &S::inner_radius};
  const ShapeKey points{"points", &S::points};
  const std::vector<std::vector<ShapeKey>> by_type = {
      {from, to},
      {from, to, radius},
      {from, to, radius, inner},
      {center, radius},
      {from, to, radius},
      {from, to},
      {center, radius},
      {center, {"radius_x", &S::radius_x}, {"radius_y", &S::radius_y}},
      {center, radius, inner},
      {center,
       radius,
       {"inner_radius", &S::inner_radius, true, false},
       {"from_angle", &S::from_angle, false},
       {"to_angle", &S::to_angle, false}},
      {points},
      {points, {"width", &S::width}}};
  std::vector<ShapeKey> keys = by_type[static_cast<int>(type)];
  if (is_flat_type(type)) keys.push_back({"thickness", &S::thickness, true, false});
  if (type > ShapeType::rectangle) keys.push_back({"normal", &S::normal, false, false});
  keys.insert(keys.end(), {{"angle", &S::angle, false, false},
                           {"axis", &S::axis, false, false},
                           {"about", &S::about, true, false},
                           {"move", &S::move, true, false},
                           {"step", &S::step, true, false},
                           {"step_angle", &S::step_angle, false, false}});
  return keys;
}

std::string complaint_about_dimensions(const CaseShape& s) {
  const auto spanned = (to_vec(s.to).array() != to_vec(s.from).array()).count();
  if (to_vec(s.normal).norm() == 0 || to_vec(s.axis).norm() == 0)
    return "its normal and its axis must not be zero.";
  if (s.thickness < 0) return "its thickness must not be negative. Turn its normal instead.";
  if (s.count < 1 || s.count > 10000) return "its count must be from 1 to 10000.";
  if (s.count > 1 && s.step_angle == 0 && to_vec(s.step).norm() == 0)
    return "its copies need a step or a step_angle.";
  if (s.type == ShapeType::box)
    return spanned == 3 ? "" : "from and to must differ along all three axes. A flat one is a rectangle.";
  if (s.type == ShapeType::rectangle)
    return spanned == 2 ? "" : "from and to must differ along exactly two axes.";
  if (s.type == ShapeType::ellipse)
    return std::min(s.radius_x, s.radius_y) > 0 ? "" : "its radii must be above zero.";
  if (s.type >= ShapeType::polygon) return fault_of_points(s);
  const bool hollow = s.type == ShapeType::tube || s.type == ShapeType::ring;
  if (s.radius <= s.inner_radius || s.inner_radius < 0 || (hollow && s.inner_radius == 0))
    return "its radius must be above zero, and above any inner_radius.";
  if (s.type == ShapeType::sector && (s.to_angle <= s.from_angle || s.to_angle >= s.from_angle + 360))
    return "to_angle must be above from_angle, by under 360.";
  return !is_flat_type(s.type) && s.type != ShapeType::sphere && spanned == 0 ? "from and to must differ."
                                                                              : "";
}

const std::vector<std::string>& side_names() {
  static const std::vector<std::string> names = {".xmin", ".xmax", ".ymin", ".ymax", ".zmin", ".zmax"};
  return names;
}

bool is_outside_name(const GroupName& name) {
  return name == "outside" ||
         (name.starts_with("outside") && std::ranges::count(side_names(), name.substr(7)) > 0);
}

Case with_metal_sheets(Case description) {
  for (const CaseShape& shape : description.shapes) {
    const auto lists_it = [&](const Boundary& boundary) {
      return std::ranges::count(boundary.surfaces, shape.name) > 0;
    };
    if (!shape.metal || !is_flat_type(shape.type) || shape.thickness > 0 || !shape.subtract_from.empty() ||
        std::ranges::any_of(description.boundaries, lists_it))
      continue;
    description.boundaries.emplace_back().surfaces = {shape.name};
  }
  return description;
}

}  // namespace barywave
