#include "geometry/shapes/solid_meshing.hpp"

#include <gmsh.h>

#include "core/constants.hpp"

namespace barywave {

namespace {

/// Makes the cells resolve the gaps beside the `features`, which are tags of curves, and beside all curves
/// that are not straight.
void size_tetrahedra(const std::set<int>& features, const CellSizer& sizer) {
  const double largest = sizer.largest_cell();
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, 1);
  std::vector<SizingCurve> curves;
  for (const auto& [dimension, tag] : entities) {
    curves.push_back(sizing_curve(tag, largest));
    if (features.contains(tag)) curves.back().largest = largest;
  }
  // Tetrahedra cannot be stretched, so they do not resolve the thickness of a foil.
  const GapRule gap_rule = [largest](int, int, double distance) {
    return distance > foil_thickness_limit(largest) ? distance : infinity;
  };
  sizer.set_size_field(size_along_curves(curves, gap_rule, sizer.cells_in_gap()), largest,
                       CellSizer::View::solid);
}

}  // namespace

void prepare_solids(const std::vector<Body>& bodies, const CellSizer& sizer, ShapeInventory& inventory) {
  std::vector<Entity> entities;
  entities.reserve(bodies.size());
  for (const Body& body : bodies) entities.push_back(body.entity);
  std::map<Entity, BodyIndices> containing = fragment(entities);
  gmsh::vectorpair fragments;
  gmsh::model::getEntities(fragments);

  std::map<std::pair<int, std::string>, std::vector<int>> groups;  // tags, by dimension and name
  gmsh::vectorpair without_fields;
  std::set<int> features;  // the curves that bound named surfaces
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
      for (const int curve : curves) features.insert(std::abs(curve));
    }
  }

  gmsh::model::removeEntities(without_fields, true);
  for (const auto& [key, tags] : groups) {
    const auto& [dimension, name] = key;
    const int number = gmsh::model::addPhysicalGroup(dimension, tags);
    gmsh::model::setPhysicalName(dimension, number, name);
  }
  size_tetrahedra(features, sizer);
}

}  // namespace barywave
