#include "layout/gerber/macros.hpp"

#include "core/errors.hpp"
#include "layout/gerber/apertures.hpp"
#include "layout/gerber/fields.hpp"
#include "layout/gerber/macro_expression.hpp"
#include "layout/polygons/booleans.hpp"
#include "layout/polygons/figures.hpp"

namespace barywave::gerber {
namespace {

/// Reads the values of one primitive in their order.
class PrimitiveValues {
 public:
  PrimitiveValues(std::vector<double> values, double unit) : values_(std::move(values)), unit_(unit) {}

  bool empty() const { return next_ == values_.size(); }
  double number() {
    if (empty()) bad_input("a primitive has too few parameters.");
    return values_[next_++];
  }
  double size() {
    const double value = number();
    if (value < 0) bad_input("a primitive has a negative size.");
    return unit_ * value;
  }
  Vec2 point() {
    const double x = number();
    const double y = number();
    return unit_ * Vec2(x, y);
  }

 private:
  std::vector<double> values_;
  double unit_;
  std::size_t next_ = 0;
};

Polygons circle_primitive(PrimitiveValues& values) {
  const double diameter = values.size();
  return {circle(values.point(), diameter / 2)};
}

Polygons vector_line_primitive(PrimitiveValues& values) {
  const double width = values.size();
  const Vec2 from = values.point();
  const Vec2 to = values.point();
  const Vec2 side = width / 2 * left_of((to - from).normalized());
  return {Polygon{{from - side, to - side, to + side, from + side}}};
}

Polygons centre_line_primitive(PrimitiveValues& values) {
  const Vec2 size = values.point();
  return {centred_rectangle(values.point(), size)};
}

Polygons lower_left_line_primitive(PrimitiveValues& values) {
  const Vec2 size = values.point();
  return {centred_rectangle(values.point() + size / 2, size)};
}

Polygons outline_primitive(PrimitiveValues& values) {
  constexpr int most_corners = 1'000'000;
  const int corners = whole_number(values.number(), 1, most_corners, "the number of an outline's corners");
  Contour contour;
  for (int k = 0; k <= corners; ++k) contour.push_back(values.point());
  return filled(contour);
}

Polygons polygon_primitive(PrimitiveValues& values) {
  const double corners = values.number();
  const Vec2 centre = values.point();
  return {regular_polygon(centre, values.size(), corners)};
}

Polygons cross_hair(const Vec2& centre, double length, double width) {
  return {centred_rectangle(centre, Vec2(length, width)), centred_rectangle(centre, Vec2(width, length))};
}

Polygons ring(const Vec2& centre, double outer_radius, double inner_radius) {
  return difference({circle(centre, outer_radius)}, {circle(centre, std::max(inner_radius, 0.0))});
}

Polygons moire_primitive(PrimitiveValues& values) {
  constexpr int most_rings = 100;
  const Vec2 centre = values.point();
  double radius = values.size() / 2;
  const double thickness = values.size();
  const double gap = values.size();
  const int rings = whole_number(values.number(), 0, most_rings, "the number of rings");
  const double hair_width = values.size();
  Polygons shape = cross_hair(centre, values.size(), hair_width);
  for (int k = 0; k < rings && radius > 0; ++k) {
    std::ranges::move(ring(centre, radius, radius - thickness), std::back_inserter(shape));
    radius -= thickness + gap;
  }
  return shape;
}

Polygons thermal_primitive(PrimitiveValues& values) {
  const Vec2 centre = values.point();
  const double outer = values.size();
  const double inner = values.size();
  const double gap = values.size();
  return difference(ring(centre, outer / 2, inner / 2), cross_hair(centre, 2 * outer, gap));
}

struct PrimitiveKind {
  int code;
  bool has_exposure;
  Polygons (*shape)(PrimitiveValues&);
};

const PrimitiveKind& primitive_kind(int code) {
  static constexpr std::array<PrimitiveKind, 9> kinds = {{{1, true, circle_primitive},
                                                          {2, true, vector_line_primitive},
                                                          {4, true, outline_primitive},
                                                          {5, true, polygon_primitive},
                                                          {6, false, moire_primitive},
                                                          {7, false, thermal_primitive},
                                                          {20, true, vector_line_primitive},
                                                          {21, true, centre_line_primitive},
                                                          {22, true, lower_left_line_primitive}}};
  for (const PrimitiveKind& kind : kinds)
    if (kind.code == code) return kind;
  bad_input("the primitive {} is not supported.", code);
}

void add_primitive(std::string_view statement, const MacroVariables& variables, double unit, Image& image,
                   CornerBudget& budget) {
  std::vector<std::string_view> parts = split(statement, ',');
  if (parts.size() > 1 && parts.back().empty()) parts.pop_back();
  const PrimitiveKind& kind = primitive_kind(code_number(parts.front()));
  std::vector<double> numbers;
  for (std::size_t k = 1; k < parts.size(); ++k) numbers.push_back(evaluate_expression(parts[k], variables));
  PrimitiveValues values(std::move(numbers), unit);
  const bool dark = !kind.has_exposure || whole_number(values.number(), 0, 1, "the exposure") == 1;
  const Polygons shape = kind.shape(values);
  // Every primitive turns about the macro's origin, and not about its own centre.
  const Eigen::Affine2d rotation = rotation_by(values.empty() ? 0 : values.number());
  if (!values.empty()) bad_input("the primitive {} has too many parameters.", kind.code);
  budget.spend(corners_in(shape));
  for (const Polygon& polygon : shape) image.add(transformed(polygon, rotation), dark);
}

}  // namespace

Polygons macro_shape(std::span<const std::string> statements, std::span<const double> parameters, double unit,
                     CornerBudget& budget) {
  MacroVariables variables;
  for (std::size_t k = 0; k < parameters.size(); ++k) variables[static_cast<int>(k) + 1] = parameters[k];
  Image image;
  for (std::string statement : statements) {
    budget.spend(static_cast<double>(statement.size()));
    const bool is_comment = statement.starts_with('0') && !is_digit(statement[1]);
    if (is_comment) continue;
    std::erase_if(statement, [](char c) { return c == ' ' || c == '\t'; });
    if (!statement.starts_with('$')) {
      add_primitive(statement, variables, unit, image, budget);
      continue;
    }
    const std::vector<std::string_view> sides = split(statement, '=');
    if (sides.size() != 2) bad_input("the assignment {} is malformed.", excerpt(statement));
    const double value = evaluate_expression(sides[1], variables);
    variables[code_number(sides[0].substr(1))] = value;
  }
  return flattened(std::move(image.levels));
}

}  // namespace barywave::gerber
