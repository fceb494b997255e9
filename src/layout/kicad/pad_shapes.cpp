#include "layout/kicad/pad_shapes.hpp"

#include <algorithm>
#include <array>

#include "layout/kicad/graphics.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::kicad {
namespace {

// KiCad's defaults, as fractions of the shorter side.
constexpr double default_corner_ratio = 0.25;
constexpr double default_chamfer_ratio = 0.2;

Polygon oval(const Vec2& size) {
  const double width = size.minCoeff();
  const Vec2 end = (size - Vec2::Constant(width)) / 2;
  return capsule(-end, end, width);
}

/// A rectangle whose corners are chamfered where the description says so, and otherwise rounded.
Polygons trimmed_rectangle(const Node& description, const Vec2& size, double corner_ratio) {
  constexpr std::array<std::string_view, 4> corner_names{"top_right", "top_left", "bottom_left",
                                                         "bottom_right"};
  const auto length_for = [&](double ratio) { return std::clamp(ratio, 0.0, 0.5) * size.minCoeff(); };
  const double radius = length_for(corner_ratio);
  const double chamfer = length_for(description.number_or("chamfer_ratio", default_chamfer_ratio));
  const Node* chamfered = description.find("chamfer");
  Contour contour;
  Vec2 outwards(1, 0);  // the normal of the side that leads to the corner
  for (const std::string_view name : corner_names) {
    const Vec2 along = left_of(outwards);
    const Vec2 corner = (outwards + along).cwiseProduct(size) / 2;
    if (chamfered != nullptr && chamfered->has_word(name)) {
      contour.emplace_back(corner - chamfer * along);
      contour.emplace_back(corner - chamfer * outwards);
    } else if (radius > 0) {
      const Vec2 centre = corner - radius * (outwards + along);
      const double start_angle = std::atan2(outwards.y(), outwards.x());
      std::ranges::copy(arc_points(centre, radius, start_angle, pi / 2), std::back_inserter(contour));
    } else {
      contour.push_back(corner);
    }
    outwards = along;
  }
  return {{contour}};
}

/// The first number of `rect_delta` lengthens the left side and shortens the right one. The second lengthens
/// the bottom and shortens the top.
Polygons trapezoid(const Node& description, const Vec2& size) {
  const Node* delta = description.find("rect_delta");
  const double left = delta == nullptr ? 0 : delta->coordinate(0) / 2;
  const double bottom = delta == nullptr ? 0 : delta->coordinate(1) / 2;
  const double x = size.x() / 2;
  const double y = size.y() / 2;
  return filled(
      {{-x - bottom, -y - left}, {x + bottom, -y + left}, {x - bottom, y - left}, {-x + bottom, y + left}});
}

Polygons custom_shape(const Node& description, const Vec2& size) {
  const Node* options = description.find("options");
  const bool has_square_anchor = options != nullptr && options->text_or("anchor", "circle") == "rect";
  Polygons parts{has_square_anchor ? rectangle({-size / 2, size / 2}) : circle(Vec2::Zero(), size.x() / 2)};
  const Node* primitives = description.find("primitives");
  if (primitives == nullptr) return parts;
  for (const Node& primitive : primitives->children) {
    // These only place the pad's number and its thermal spokes.
    if (primitive.name == "gr_bbox" || primitive.name == "gr_vector") continue;
    if (!is_graphic(primitive) || is_patterned(primitive))
      refuse(primitive,
             "this {} is not supported in a custom pad. Draw the pad with solid lines and polygons.",
             excerpt(primitive.name));
    std::ranges::move(covered_area(read_graphic(primitive)), std::back_inserter(parts));
    if (parts.size() > most_shape_parts)
      refuse(primitive, "this custom pad has over {} parts.", most_shape_parts);
  }
  return united(std::move(parts));
}

}  // namespace

const Node& description_on(const Node& item, const std::string& layer) {
  const Node* stack = item.find("padstack");
  if (stack == nullptr) return item;
  const bool shares_inner_shape = stack->text_or("mode", "custom") == "front_inner_back";
  const std::string wanted = shares_inner_shape && layer.starts_with("In") ? "Inner" : layer;
  for (const Node& entry : stack->children)
    if (entry.name == "layer" && entry.text() == wanted) return entry;
  return item;
}

Vec2 shape_offset(const Node& description) {
  const Node* drill = description.find("drill");
  const Node* shift = (drill == nullptr ? description : *drill).find("offset");
  return shift == nullptr ? Vec2(0, 0) : shift->point();
}

Polygons pad_shape(const Node& description) {
  const std::string shape =
      description.name == "pad" ? description.text(2) : description.child("shape").text();
  const Node& dimensions = description.child("size");
  const double width = dimensions.length(0);
  const Vec2 size(width, shape == "circle" ? width : dimensions.length(1));
  if (shape == "custom") return custom_shape(description, size);
  if (size.minCoeff() == 0) return {};
  if (shape == "circle" || shape == "oval") return {oval(size)};
  if (shape == "rect") return trimmed_rectangle(description, size, 0);
  if (shape == "roundrect")
    return trimmed_rectangle(description, size,
                             description.number_or("roundrect_rratio", default_corner_ratio));
  if (shape == "trapezoid") return trapezoid(description, size);
  refuse(description, "the pad shape {} is not supported. Choose another shape in KiCad.", excerpt(shape));
}

}  // namespace barywave::kicad
