#include "geometry/shapes/cad_primitives.hpp"

#include <gmsh.h>

#include <algorithm>

namespace barywave {
namespace {

namespace occ = gmsh::model::occ;

}  // namespace

Entity add_polygon_sheet(const std::vector<Vec3>& corners) {
  std::vector<int> points;
  points.reserve(corners.size());
  for (const Vec3& corner : corners) points.push_back(occ::addPoint(corner.x(), corner.y(), corner.z()));
  std::vector<int> lines;
  lines.reserve(corners.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    lines.push_back(occ::addLine(points[k], points[(k + 1) % points.size()]));
  return {2, occ::addPlaneSurface({occ::addCurveLoop(lines)})};
}

void rotate_entity(const Entity& entity, const Vec3& about, const Vec3& axis, double angle) {
  if (angle != 0) occ::rotate({entity}, about.x(), about.y(), about.z(), axis.x(), axis.y(), axis.z(), angle);
}

void turn_entity(const Entity& entity, const Vec3& about, const Mat3& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  rotate_entity(entity, about, turn.axis(), turn.angle());
}

Entity solid_among(const std::vector<Entity>& entities) {
  const auto solid = std::ranges::find(entities, 3, &Entity::first);
  if (solid == entities.end()) throw std::runtime_error("a shape has no volume");
  return *solid;
}

Entity sew_solid(const std::vector<int>& faces, const std::vector<Entity>& scaffolding) {
  constexpr int automatic_tag = -1;
  const Entity solid{3, occ::addVolume({occ::addSurfaceLoop(faces, automatic_tag, true)})};
  occ::remove(scaffolding, true);
  return solid;
}

}  // namespace barywave
