#include "geometry/gmsh/model_queries.hpp"

#include <gmsh.h>

#include <set>

namespace barywave {

double measure_of(const Entity& entity) {
  double measure = 0;
  gmsh::model::occ::getMass(entity.first, entity.second, measure);
  return std::abs(measure);
}

std::vector<Vec3> points_along(int curve, int segments_if_curved) {
  std::string type;
  gmsh::model::getType(1, curve, type);
  std::vector<double> low, high;
  gmsh::model::getParametrizationBounds(1, curve, low, high);
  const int segments = type == "Line" ? 1 : segments_if_curved;
  std::vector<double> parameters;
  for (int k = 0; k <= segments; ++k) parameters.push_back(std::lerp(low[0], high[0], 1.0 * k / segments));
  std::vector<double> xyz;
  gmsh::model::getValue(1, curve, parameters, xyz);
  std::vector<Vec3> points;
  for (std::size_t k = 0; k < xyz.size(); k += 3) points.emplace_back(&xyz[k]);
  return points;
}

Box loose_box_of(const Entity& entity) {
  Vec3 low, high;
  gmsh::model::getBoundingBox(entity.first, entity.second, low.x(), low.y(), low.z(), high.x(), high.y(),
                              high.z());
  return {low, high};
}

Box model_box() { return loose_box_of({-1, -1}); }

std::vector<int> surfaces_of(const Entity& entity) {
  gmsh::vectorpair surfaces = {entity};
  if (entity.first == 3) gmsh::model::getBoundary({entity}, surfaces, false, false);
  std::vector<int> tags;
  for (const auto& [dimension, tag] : surfaces) {
    if (dimension == 2) tags.push_back(std::abs(tag));
  }
  return tags;
}

std::vector<Entity> entities_of_dimension(int dimension) {
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, dimension);
  return entities;
}

bool is_plane(int surface) {
  std::string type;
  gmsh::model::getType(2, surface, type);
  return type == "Plane";
}

double boolean_tolerance() {
  double distance = 0;
  gmsh::option::getNumber("Geometry.ToleranceBoolean", distance);
  return distance;
}

void set_boolean_tolerance(double distance) {
  gmsh::option::setNumber("Geometry.ToleranceBoolean", distance);
}

std::vector<int> curves_of(const Entity& entity) {
  gmsh::vectorpair entities = {entity};
  while (!entities.empty() && entities[0].first > 1)
    gmsh::model::getBoundary(gmsh::vectorpair(entities), entities, false, false);
  std::set<int> curves;
  for (const auto& [dimension, tag] : entities) {
    if (dimension == 1) curves.insert(std::abs(tag));
  }
  return {curves.begin(), curves.end()};
}

}  // namespace barywave
