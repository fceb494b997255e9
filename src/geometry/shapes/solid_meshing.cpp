#include "geometry/shapes/solid_meshing.hpp"

#include <gmsh.h>

#include "core/constants.hpp"

namespace barywave {

void size_tetrahedra(const SolidFragments& fragments, const CellSizer& sizer) {
  std::set<int> features;
  for (const FaceFragment& face : fragments.faces) {
    if (!face.names.empty())
      std::ranges::copy(curves_of({2, face.tag}), std::inserter(features, features.end()));
  }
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

void keep_field_fragments(const std::vector<Body>& bodies, const SolidFragments& fragments,
                          ShapeInventory& inventory) {
  std::map<std::pair<int, std::string>, std::vector<int>> groups;  // tags, by dimension and name
  std::set<Entity> kept;
  for (const auto& [tag, containing] : fragments.volumes) {
    inventory.add_volume(containing, measure_of({3, tag}));
    if (!holds_fields(bodies, containing)) continue;
    groups[{3, owner_of(bodies, containing)->name}].push_back(tag);
    kept.emplace(3, tag);
  }
  for (const FaceFragment& face : fragments.faces) {
    inventory.add_surface(face.sheets, face.sides);
    for (const std::string& name : face.names) groups[{2, name}].push_back(face.tag);
    kept.emplace(2, face.tag);
  }
  for (const int dimension : {3, 2}) {
    std::vector<Entity> others = entities_of_dimension(dimension);
    std::erase_if(others, [&](const Entity& entity) { return kept.contains(entity); });
    gmsh::model::removeEntities(others, true);
  }
  for (const auto& [key, tags] : groups) {
    const auto& [dimension, name] = key;
    const int number = gmsh::model::addPhysicalGroup(dimension, tags);
    gmsh::model::setPhysicalName(dimension, number, name);
  }
}

std::map<int, double> smooth_angles_of(const std::vector<Body>& bodies, const SolidFragments& fragments) {
  std::map<int, double> angles;
  for (const FaceFragment& face : fragments.faces) {
    for (const BodyIndices& side : face.sides) {
      const Body* owner = owner_of(bodies, side);
      if (owner != nullptr && owner->smooth_angle > 0) angles[face.tag] = owner->smooth_angle;
    }
  }
  return angles;
}

}  // namespace barywave
