#include "layout/gerber/apertures.hpp"

#include <algorithm>

#include "core/constants.hpp"
#include "core/errors.hpp"
#include "layout/gerber/area_index.hpp"
#include "layout/gerber/fields.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::gerber {
namespace {

Polygon obround(const Vec2& size) {
  const double width = size.minCoeff();
  const Vec2 end = (size - Vec2::Constant(width)) / 2;
  return capsule(-end, end, width);
}

/// A round hole has one size. A rectangular one, which older files may have, has two.
Polygon aperture_hole(std::span<const double> sizes, double unit) {
  if (sizes.size() == 1 || sizes[1] == 0) return circle(Vec2::Zero(), unit * sizes[0] / 2);
  return centred_rectangle(Vec2::Zero(), unit * Vec2(sizes[0], sizes[1]));
}

bool is_convex(const Polygon& polygon) {
  const Contour& points = polygon.outer;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const Vec2& middle = points[(k + 1) % points.size()];
    if (cross(middle - points[k], points[(k + 2) % points.size()] - middle) < 0) return false;
  }
  return polygon.holes.empty();
}

}  // namespace

bool is_standard_aperture(std::string_view name) { return name.size() == 1 && contains("CROP", name); }

Aperture standard_aperture(char name, std::span<const double> parameters, double unit) {
  const std::size_t required = name == 'C' ? 1 : 2;
  const std::size_t before_hole = name == 'P' ? 3 : required;
  if (parameters.size() < required || parameters.size() > before_hole + 2)
    bad_input("an aperture of type {} cannot have {} parameters.", name, parameters.size());
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    const bool is_angle = name == 'P' && k == 2;
    if (parameters[k] < 0 && !is_angle) bad_input("an aperture has a negative size.");
  }
  const Vec2 size = unit * Vec2(parameters[0], parameters[required - 1]);
  Polygon outline;
  if (name == 'R') {
    outline = centred_rectangle(Vec2::Zero(), size);
  } else if (name == 'P') {
    const double angle = parameters.size() > 2 ? parameters[2] : 0;
    outline = transformed(regular_polygon(Vec2::Zero(), size.x(), parameters[1]), rotation_by(angle));
  } else {
    outline = obround(size);
  }
  Polygons shape;
  if (size.minCoeff() > 0) shape = {outline};
  if (parameters.size() > before_hole)
    shape = difference(shape, {aperture_hole(parameters.subspan(before_hole), unit)});
  Aperture aperture = aperture_of_shape(std::move(shape));
  aperture.pen = outline.outer;
  if (name == 'C') aperture.diameter = size.x();
  return aperture;
}

Aperture aperture_of_shape(Polygons shape) {
  Aperture aperture{.inner = inner_point(shape)};
  if (std::ranges::any_of(shape, [](const Polygon& polygon) { return covers(polygon, Vec2::Zero()); }))
    aperture.inner = Vec2::Zero();
  if (shape.size() == 1 && is_convex(shape.front())) aperture.pen = shape.front().outer;
  aperture.shape = std::move(shape);
  return aperture;
}

Polygon centred_rectangle(const Vec2& centre, const Vec2& size) {
  return rectangle(Box2(centre - size.cwiseAbs() / 2, centre + size.cwiseAbs() / 2));
}

Polygon regular_polygon(const Vec2& centre, double diameter, double corners) {
  // The specification allows 12, which some programs exceed.
  constexpr int most_corners = 360;
  const int count = whole_number(corners, 3, most_corners, "the number of a polygon's corners");
  Polygon polygon;
  for (int k = 0; k < count; ++k) {
    const double angle = 2 * pi * k / count;
    polygon.outer.emplace_back(centre + diameter / 2 * Vec2(std::cos(angle), std::sin(angle)));
  }
  return polygon;
}

Eigen::Affine2d rotation_by(double degrees) {
  return Eigen::Affine2d(Eigen::Rotation2Dd(degrees * pi / 180));
}

Polygon swept(const Contour& pen, const Vec2& from, const Vec2& to) {
  // The pen's edges that face forwards end up at `to`, and the others stay at `from`.
  const auto place_of_edge = [&](std::size_t k) -> const Vec2& {
    const Vec2 edge = pen[(k + 1) % pen.size()] - pen[k];
    return cross(to - from, edge) > 0 ? to : from;
  };
  Polygon polygon;
  for (std::size_t k = 0; k < pen.size(); ++k) {
    const Vec2& before = place_of_edge((k + pen.size() - 1) % pen.size());
    const Vec2& after = place_of_edge(k);
    polygon.outer.emplace_back(pen[k] + before);
    if (after != before) polygon.outer.emplace_back(pen[k] + after);
  }
  return polygon;
}

}  // namespace barywave::gerber
