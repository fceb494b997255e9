#include <gmsh.h>

#include "geometry/shapes/shape_meshing.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

void prepare_solids(const Case& description, const std::vector<Body>& bodies, ShapeInventory& inventory) {
  std::vector<Entity> entities;
  entities.reserve(bodies.size());
  for (const Body& body : bodies) entities.push_back(body.entity);
  std::map<Entity, Members> members = fragment(entities);
  gmsh::vectorpair all, unwanted;
  gmsh::model::getEntities(all);
  std::map<std::pair<int, std::string>, std::vector<int>> groups;
  std::map<int, double> features;
  for (const Entity& entity : all) {
    if (entity.first == 3) inventory.add_volume(members[entity], measure_of(entity));
    if (entity.first == 3 && is_open_space(bodies, members[entity]))
      groups[{3, owner_of(bodies, members[entity])->name}].push_back(entity.second);
    if (entity.first == 3 && !is_open_space(bodies, members[entity])) unwanted.push_back(entity);
    if (entity.first != 2) continue;
    std::vector<int> volumes, curves;
    gmsh::model::getAdjacencies(2, entity.second, volumes, curves);
    std::array<Members, 2> sides;
    for (std::size_t k = 0; k < 2 && k < volumes.size(); ++k) sides[k] = members[{3, volumes[k]}];
    // A sheet that floats inside a volume bounds none.
    if (!volumes.empty() && !is_open_space(bodies, sides[0]) && !is_open_space(bodies, sides[1])) continue;
    inventory.add_surface(members[entity], sides);
    for (const std::string& name : surface_names(bodies, members[entity], sides)) {
      groups[{2, name}].push_back(entity.second);
      for (const int curve : curves) features[std::abs(curve)] = infinity;
    }
  }
  gmsh::model::removeEntities(unwanted, true);
  for (const auto& [key, tags] : groups)
    gmsh::model::setPhysicalName(key.first, gmsh::model::addPhysicalGroup(key.first, tags), key.second);
  size_cells(description, features, largest_cell(description));
}

}  // namespace barywave
