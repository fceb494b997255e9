// The apertures of a Gerber file: the shapes that it flashes, and the pens with which it draws.
#pragma once

#include <span>
#include <string_view>

#include "layout/gerber/image.hpp"

namespace barywave::gerber {

struct Aperture {
  Polygons shape{};
  std::optional<double> diameter{};  ///< only of a circle
  Contour pen{};                     ///< the convex outline with which it draws; empty if it has none
  std::optional<Vec2> inner{};       ///< a point of the shape, which is the origin if possible
  std::optional<Image> block{};      ///< a block aperture has this and nothing else
};

bool is_standard_aperture(std::string_view name);

/// A circle (C), rectangle (R), obround (O) or polygon (P). `unit` is the file's unit of length in metres.
Aperture standard_aperture(char name, std::span<const double> parameters, double unit);

Aperture aperture_of_shape(Polygons shape);

Polygon centred_rectangle(const Vec2& centre, const Vec2& size);
/// The first corner lies in the direction of x from the centre.
Polygon regular_polygon(const Vec2& centre, double diameter, double corners);
Eigen::Affine2d rotation_by(double degrees);

/// The area that a convex pen covers as it moves along a straight line.
Polygon swept(const Contour& pen, const Vec2& from, const Vec2& to);

}  // namespace barywave::gerber
