#include "model/shapes.hpp"

#include <algorithm>

#include "core/vectors.hpp"
#include "model/outlines.hpp"
#include "model/sweep_path.hpp"

namespace barywave {
namespace {

/// The cosine of the sharpest bend of a trace, about 154 degrees. The point of its mitre is then already 4.5
/// half-widths long.
constexpr double sharpest_bend_cosine = -0.9;
constexpr double out_of_plane_tolerance = 1e-9;

bool is_flat_type(ShapeType type) { return type >= ShapeType::rectangle && type <= ShapeType::trace; }

std::string complaint_about_points(const CaseShape& shape) {
  const bool is_trace = shape.type == ShapeType::trace;
  const std::size_t least = is_trace ? 2 : 3;
  if (shape.points.size() < least) return "it needs at least " + std::to_string(least) + " points.";
  const bool uses_normal = is_trace || shape.thickness > 0;
  const Vec3 normal = to_vec(shape.normal).normalized();
  Vec3 previous = Vec3::Zero();
  for (std::size_t k = 1; k < shape.points.size(); ++k) {
    const Vec3 direction = (to_vec(shape.points[k]) - to_vec(shape.points[k - 1])).normalized();
    if (direction.isZero(0)) return "two successive points are the same.";
    if (uses_normal && std::abs(direction.dot(normal)) > out_of_plane_tolerance)
      return "its points must lie in a plane across its normal.";
    if (is_trace && direction.dot(previous) < sharpest_bend_cosine)
      return "it turns back on itself. Add a point to the bend.";
    previous = direction;
  }
  return is_trace && shape.width <= 0 ? "its width must be above zero." : "";
}

std::string complaint_about_round_shape(const CaseShape& shape) {
  const bool hollow = shape.type == ShapeType::tube || shape.type == ShapeType::ring;
  if (shape.radius <= shape.inner_radius || shape.inner_radius < 0 || (hollow && shape.inner_radius == 0))
    return "its radius must be above zero, and above any inner_radius.";
  const double sweep = shape.to_angle - shape.from_angle;
  if (shape.type == ShapeType::sector && (sweep <= 0 || sweep >= 360))
    return "to_angle must be above from_angle, by under 360.";
  const bool has_axis =
      !is_flat_type(shape.type) && shape.type != ShapeType::sphere && shape.type != ShapeType::sweep;
  return has_axis && shape.from == shape.to ? "from and to must differ." : "";
}

/// For a trace or a polygon whose points are valid.
std::string complaint_about_slanted_sides(const CaseShape& shape) {
  if (shape.bevel > 0 && shape.etch_angle != 0) return "it has both a bevel and an etch_angle. Remove one.";
  const std::string key = shape.bevel > 0 ? "bevel" : "etch_angle";
  if (shape.thickness == 0) return "its " + key + " needs a thickness. Give one, or remove the " + key + ".";
  if (shape.type == ShapeType::trace && 2 * shape.bevel >= shape.width)
    return "its bevel must be under half its width.";
  const std::vector<Polyline> outlines = slanted_outlines(shape);
  const Polyline& drawn = outlines[outlines.size() - 2];
  const Polyline& top = outlines.back();
  const auto is_finite = [](const Vec3& corner) { return corner.allFinite(); };
  if (drawn.size() < 3 || !std::ranges::all_of(drawn, is_finite) || crosses_itself(drawn))
    return "its outline crosses itself. List its points in order, and keep them apart.";
  // A side that keeps less of its length than this has vanished, but for rounding.
  constexpr double least_fraction = 1e-6;
  bool loses_a_side = false;
  for (std::size_t k = 0; k < drawn.size(); ++k) {
    const std::size_t next = (k + 1) % drawn.size();
    const Vec3 side = drawn[next] - drawn[k];
    loses_a_side = loses_a_side || side.dot(top[next] - top[k]) < least_fraction * side.squaredNorm();
  }
  if (loses_a_side || crosses_itself(top))
    return "its slanted sides meet below its top, or use up a short side. Lower its " + key +
           (shape.bevel > 0 ? "." : " or its thickness.");
  return "";
}

std::string complaint_about_profile(const CaseShape& shape) {
  if (shape.from == shape.to) return "from and to must differ.";
  if (shape.type == ShapeType::cone) {
    const bool has_radius = shape.radius >= 0 && shape.radius + shape.end_radius > 0;
    return has_radius ? "" : "its radius or its end_radius must be above zero, and neither may be negative.";
  }
  const Polyline profile = profile_of(shape);
  if (std::ranges::any_of(profile, [](const Vec3& corner) { return corner.y() < 0; }))
    return "its profile has a negative radius. Give the half of the section on one side of the axis.";
  if (profile.size() < 3)
    return "its profile needs at least 3 corners. For a full solid, start and end it at radius 0.";
  if (crosses_itself(profile))
    return "its profile crosses or touches itself. List the corners in order around the section, and for a "
           "full solid start and end at radius 0.";
  return "";
}

/// The thickness of a metal plate or of the wall of a metal tube; infinity for any other shape.
double wall_thickness(const CaseShape& shape) {
  if (!shape.metal || shape.count > 1) return infinity;
  if (shape.type == ShapeType::box) return (to_vec(shape.to) - to_vec(shape.from)).cwiseAbs().minCoeff();
  const bool is_bent_tube = shape.type == ShapeType::sweep && shape.inner_radius > 0;
  if (shape.type == ShapeType::tube || is_bent_tube) return shape.radius - shape.inner_radius;
  if (shape.thickness > 0) return shape.thickness;
  return infinity;
}

}  // namespace

double default_largest_cell(double wavelength, double longest_side) {
  constexpr double cells_per_wavelength = 12;
  constexpr double fewest_cells_across_model = 4;
  return std::min(wavelength / cells_per_wavelength, longest_side / fewest_cells_across_model);
}

bool has_file_parts(const std::vector<CaseShape>& shapes) {
  return std::ranges::count(shapes, ShapeType::file, &CaseShape::type) > 0;
}

bool has_parts_or_tapers(const std::vector<CaseShape>& shapes) {
  return std::ranges::any_of(shapes, [](const CaseShape& shape) {
    return shape.type > ShapeType::trace || has_slanted_sides(shape);
  });
}

bool mixes_thin_layers(const Solver& solver) {
  return solver.edge_correction && solver.engine != EngineType::planar &&
         solver.engine != EngineType::dsi_classic;
}

bool is_closed(BoundaryType type) {
  return type == BoundaryType::pec || type == BoundaryType::pmc || type == BoundaryType::sheet;
}

std::string complaint_about_dimensions(const CaseShape& shape) {
  if (to_vec(shape.normal).norm() == 0 || to_vec(shape.axis).norm() == 0)
    return "its normal and its axis must not be zero.";
  if (shape.thickness < 0) return "its thickness must not be negative. Turn its normal instead.";
  if (shape.count > 1 && shape.step_angle == 0 && to_vec(shape.step).norm() == 0)
    return "its copies need a step or a step_angle.";
  const auto axes_spanned = (to_vec(shape.to).array() != to_vec(shape.from).array()).count();
  switch (shape.type) {
    case ShapeType::box:
      return axes_spanned == 3 ? ""
                               : "from and to must differ along all three axes. A flat one is a rectangle.";
    case ShapeType::rectangle:
      return axes_spanned == 2 ? "" : "from and to must differ along exactly two axes.";
    case ShapeType::ellipse:
      return std::min(shape.radius_x, shape.radius_y) > 0 ? "" : "its radii must be above zero.";
    case ShapeType::file:
      if (shape.crop.empty()) return "";
      return shape.crop.size() == 2 &&
                     (to_vec(shape.crop[0]) - to_vec(shape.crop[1])).cwiseAbs().minCoeff() > 0
                 ? ""
                 : "crop needs two opposite corners of a box, as in [[0, 0, 0], [10, 5, 2]].";
    case ShapeType::polygon:
    case ShapeType::trace: {
      const std::string complaint = complaint_about_points(shape);
      return complaint.empty() && has_slanted_sides(shape) ? complaint_about_slanted_sides(shape) : complaint;
    }
    case ShapeType::cone:
    case ShapeType::revolution:
      return complaint_about_profile(shape);
    case ShapeType::sweep: {
      const std::string complaint = complaint_about_round_shape(shape);
      return complaint.empty() ? complaint_about_sweep_path(shape) : complaint;
    }
    default:
      return complaint_about_round_shape(shape);
  }
}

const std::vector<std::string>& side_names() {
  static const std::vector<std::string> names = {".xmin", ".xmax", ".ymin", ".ymax", ".zmin", ".zmax"};
  return names;
}

bool is_outside_name(const GroupName& name) {
  const auto is_this_side = [&](const std::string& side) { return name == "outside" + side; };
  return name == "outside" || std::ranges::any_of(side_names(), is_this_side);
}

Case with_metal_sheets(Case description) {
  for (const CaseShape& shape : description.shapes) {
    const auto lists_it = [&](const Boundary& boundary) {
      return std::ranges::count(boundary.surfaces, shape.name) > 0;
    };
    const bool is_sheet = is_flat_type(shape.type) && shape.thickness == 0 && shape.subtract_from.empty();
    if (shape.metal && is_sheet && std::ranges::none_of(description.boundaries, lists_it))
      description.boundaries.emplace_back().surfaces = {shape.name};
  }
  return description;
}

Case with_thickness_of_solids(Case description) {
  for (Boundary& boundary : description.boundaries) {
    if (boundary.type != BoundaryType::sheet) continue;
    double thickest = 0;
    for (const GroupName& name : boundary.surfaces) {
      // Shapes that share a name may be stacked into something thicker than each.
      const bool is_one_shape = std::ranges::count(description.shapes, name, &CaseShape::name) == 1;
      const auto shape = std::ranges::find(description.shapes, name, &CaseShape::name);
      thickest = std::max(thickest, is_one_shape ? wall_thickness(*shape) : infinity);
    }
    boundary.thickness = std::min(boundary.thickness.value_or(0), thickest);
  }
  return description;
}

}  // namespace barywave
