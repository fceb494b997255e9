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

Box model_box() {
  Vec3 low, high;
  gmsh::model::getBoundingBox(-1, -1, low.x(), low.y(), low.z(), high.x(), high.y(), high.z());
  return {low, high};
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
