#include "geometry/shapes/solid_meshing.hpp"

#include <gmsh.h>

#include "core/constants.hpp"

namespace barywave {

void prepare_solids(const std::vector<Body>& bodies, const CellSizer& sizer, ShapeInventory& inventory) {
  std::vector<Entity> entities;
  entities.reserve(bodies.size());
  for (const Body& body : bodies) entities.push_back(body.entity);
  std::map<Entity, BodyIndices> containing = fragment(entities);
  gmsh::vectorpair fragments;
  gmsh::model::getEntities(fragments);

  std::map<std::pair<int, std::string>, std::vector<int>> groups;  // tags, by dimension and name
  gmsh::vectorpair without_fields;
  CurveSizes features;  // the curves that bound named surfaces
  for (const Entity& entity : fragments) {
    const auto [dimension, tag] = entity;
    const BodyIndices& own = containing[entity];
    if (dimension == 3) {
      inventory.add_volume(own, measure_of(entity));
      if (holds_fields(bodies, own)) {
        groups[{3, owner_of(bodies, own)->name}].push_back(tag);
      } else {
        without_fields.push_back(entity);
      }
    }
    if (dimension != 2) continue;

    std::vector<int> volumes, curves;
    gmsh::model::getAdjacencies(2, tag, volumes, curves);
    std::array<BodyIndices, 2> sides;
    for (std::size_t k = 0; k < 2 && k < volumes.size(); ++k) sides[k] = containing[{3, volumes[k]}];
    // A sheet that floats inside a volume bounds none, and is kept.
    if (!volumes.empty() && !holds_fields(bodies, sides[0]) && !holds_fields(bodies, sides[1])) continue;
    inventory.add_surface(own, sides);
    for (const std::string& name : surface_names(bodies, own, sides)) {
      groups[{2, name}].push_back(tag);
      for (const int curve : curves) features[std::abs(curve)] = infinity;
    }
  }

  gmsh::model::removeEntities(without_fields, true);
  for (const auto& [key, tags] : groups) {
    const auto& [dimension, name] = key;
    const int number = gmsh::model::addPhysicalGroup(dimension, tags);
    gmsh::model::setPhysicalName(dimension, number, name);
  }
  sizer.set_size_field(features, sizer.largest_cell());
}

}  // namespace barywave
