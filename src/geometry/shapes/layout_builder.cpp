#include "geometry/shapes/layout_builder.hpp"

#include <gmsh.h>

#include "layout/simplify/ring.hpp"

namespace barywave {
namespace {

/// An outline of two corners gives one line.
std::vector<int> draw_outline(const Outline& outline, double z, double metres) {
  const auto add_point = [&](const Vec2& point) {
    return gmsh::model::occ::addPoint(point.x() / metres, point.y() / metres, z / metres);
  };
  std::vector<int> points;
  for (const OutlineCorner& corner : outline) points.push_back(add_point(corner.point));
  if (outline.size() == 2) return {gmsh::model::occ::addLine(points[0], points[1])};
  std::vector<int> curves;
  for (std::size_t k = 0; k < outline.size(); ++k) {
    const std::size_t next = (k + 1) % outline.size();
    if (outline[k].sweep == 0) {
      curves.push_back(gmsh::model::occ::addLine(points[k], points[next]));
    } else {
      const int centre = add_point(centre_of_arc(outline[k].point, outline[next].point, outline[k].sweep));
      curves.push_back(gmsh::model::occ::addCircleArc(points[k], centre, points[next]));
    }
  }
  return curves;
}

/// Gmsh wants the loop of a hole to run the same way as the outer one.
Outline reversed(const Outline& outline) {
  Outline result;
  for (std::size_t k = outline.size(); k > 0; --k)
    result.push_back({outline[k % outline.size()].point, -outline[k - 1].sweep});
  return result;
}

Entity draw_layout_body(const LayoutBody& body, double metres) {
  Entity base;
  if (body.area[0].size() == 2) {
    base = {1, draw_outline(body.area[0], body.bottom, metres)[0]};
  } else {
    std::vector<int> loops;
    for (const Outline& outline : body.area) {
      const Outline anticlockwise = loops.empty() ? outline : reversed(outline);
      loops.push_back(gmsh::model::occ::addCurveLoop(draw_outline(anticlockwise, body.bottom, metres)));
    }
    base = {2, gmsh::model::occ::addPlaneSurface(loops)};
  }
  if (body.top == body.bottom) return base;
  gmsh::vectorpair extruded;  // the top, then the body, then its sides
  gmsh::model::occ::extrude({base}, 0, 0, (body.top - body.bottom) / metres, extruded);
  return extruded.at(1);
}

}  // namespace

std::vector<Body> build_layout_bodies(const std::vector<LayoutBody>& of_layout, double metres) {
  std::vector<Body> bodies;
  bodies.reserve(of_layout.size());
  for (const LayoutBody& body : of_layout) {
    bodies.push_back({.name = body.name,
                      .entity = draw_layout_body(body, metres),
                      .metal = body.island.has_value(),
                      .is_layer = true,
                      .island = body.island});
  }
  gmsh::model::occ::synchronize();
  return bodies;
}

}  // namespace barywave
