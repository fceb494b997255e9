#include "geometry/shapes/strip_axis.hpp"

#include <algorithm>

#include "geometry/shapes/body_builder.hpp"
#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/plan_view.hpp"
#include "model/outlines.hpp"
#include "model/shapes.hpp"

namespace barywave {
namespace {

/// Twice the usual cells in a wavelength take the reflection of a plain line from -34 dB to -48 dB.
constexpr double strip_wavelength_refinement = 2;
/// The cells at a strip are as small as if its gap were at most this fraction of its width, since the fields
/// of its two edges interact however far away the walls are.
constexpr double widest_gap_in_strip_widths = 0.5;
/// The default largest cell is at most this many gaps, so that no gap is taken for the thickness of a foil.
constexpr double largest_cell_in_strip_gaps = 20;

/// The distance across z from a strip to the nearest side of the model or other metal that it does not touch.
double gap_around_strip(const Box& strip, const Box& model, const std::vector<Box>& metal) {
  const Vec3 below = strip.min() - model.min();
  const Vec3 above = model.max() - strip.max();
  std::vector<double> gaps = {below.x(), below.y(), above.x(), above.y()};
  for (const Box& other : metal)
    gaps.push_back(
        (other.min() - strip.max()).cwiseMax(strip.min() - other.max()).cwiseMax(0).head<2>().norm());
  std::erase_if(gaps, [](double gap) { return gap < height_tolerance; });
  return gaps.empty() ? strip.sizes().x() : std::ranges::min(gaps);
}

}  // namespace

std::optional<Eigen::Isometry3d> rotation_of_strip_onto_z_axis(const std::vector<CaseShape>& shapes) {
  const auto strip = std::ranges::find_if(shapes, has_slanted_sides);
  if (strip == shapes.end() || strip->type != ShapeType::trace || has_file_parts(shapes)) return std::nullopt;
  const Polyline path = path_of(*strip);
  if (path.size() != 2) return std::nullopt;
  const Mat3 placement = placement_of(*strip, 0).linear();
  const Vec3 along = placement * (path[1] - path[0]).normalized();
  const Vec3 across = (placement * to_vec(strip->normal)).cross(along).normalized();
  Eigen::Isometry3d rotation = Eigen::Isometry3d::Identity();
  rotation.linear() << across.transpose(), along.cross(across).transpose(), along.transpose();
  return rotation;
}

SizingRules sizing_for_strips(SizingRules rules, const std::vector<CaseShape>& shapes,
                              const std::vector<Body>& bodies, double metres) {
  Box model;
  std::vector<Box> metal, strips;
  for (const Body& body : bodies) {
    const Box box = box_of(body.entity);
    if (!body.is_cutter()) model.extend(box);
    if (body.metal) metal.push_back(box);
    if (has_slanted_sides(shapes[body.shape])) strips.push_back(box);
  }
  double narrowest_gap = infinity;
  double refinement = 1;
  for (const Box& strip : strips) {
    const double gap = gap_around_strip(strip, model, metal);
    narrowest_gap = std::min(narrowest_gap, gap);
    refinement = std::max(refinement, gap / (widest_gap_in_strip_widths * strip.sizes().x()));
  }
  rules.cells_in_gap *= refinement;
  if (!rules.size) {
    const double wavelength = c0 / (rules.largest_index * rules.max_frequency);
    rules.size = std::min(
        default_largest_cell(wavelength / strip_wavelength_refinement, metres * model.sizes().maxCoeff()),
        largest_cell_in_strip_gaps * metres * narrowest_gap);
  }
  return rules;
}

}  // namespace barywave
