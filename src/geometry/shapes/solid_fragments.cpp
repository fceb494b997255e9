#include "geometry/shapes/solid_fragments.hpp"

#include <gmsh.h>

#include "core/ids.hpp"

namespace barywave {
namespace {

/// The fragments of the bodies that reach into the zones, and of the zones. Those count as the body -1.
std::map<Entity, BodyIndices> fragments_with_zones(const std::vector<Body>& bodies,
                                                   const std::vector<Box>& zones) {
  std::vector<Entity> entities;
  std::vector<int> body_of_entity;
  for (int body = 0; body < count_of(bodies); ++body) {
    const auto meets_it = [&](const Box& zone) { return zone.intersects(loose_box_of(bodies[body].entity)); };
    if (!zones.empty() && std::ranges::none_of(zones, meets_it)) continue;
    entities.push_back(bodies[body].entity);
    body_of_entity.push_back(body);
  }
  for (const Box& zone : zones) {
    const Vec3& low = zone.min();
    const Vec3 sizes = zone.sizes();
    entities.emplace_back(
        3, gmsh::model::occ::addBox(low.x(), low.y(), low.z(), sizes.x(), sizes.y(), sizes.z()));
    body_of_entity.push_back(-1);
  }
  std::map<Entity, BodyIndices> containing;
  for (const auto& [piece, indices] : fragment(entities)) {
    for (const int index : indices) containing[piece].insert(body_of_entity[index]);
  }
  return containing;
}

}  // namespace

const Body* FaceFragment::conductor(const std::vector<Body>& bodies) const {
  for (const BodyIndices& side : sides) {
    const Body* owner = owner_of(bodies, side);
    if (owner != nullptr && owner->metal) return owner;
  }
  for (auto body = sheets.rbegin(); body != sheets.rend(); ++body) {
    if (names.contains(bodies[*body].name)) return &bodies[*body];
  }
  return nullptr;
}

SolidFragments split_solids(const std::vector<Body>& bodies, const std::vector<Box>& zones) {
  std::map<Entity, BodyIndices> containing = fragments_with_zones(bodies, zones);
  SolidFragments fragments;
  for (auto& [entity, own] : containing) {
    if (entity.first == 3 && (own.erase(-1) > 0 || zones.empty())) fragments.volumes[entity.second] = own;
  }
  for (const Entity& entity : entities_of_dimension(2)) {
    FaceFragment face{entity.second, {}, {}, containing[entity], {}};
    std::vector<int> volumes, curves;
    gmsh::model::getAdjacencies(2, face.tag, volumes, curves);
    for (std::size_t k = 0; k < 2 && k < volumes.size(); ++k) {
      const auto volume = fragments.volumes.find(volumes[k]);
      if (volume == fragments.volumes.end()) {
        face.is_zone_wall = holds_fields(bodies, containing[{3, volumes[k]}]);
        continue;
      }
      face.sides[k] = volume->second;
      if (holds_fields(bodies, volume->second)) face.field_volumes.push_back(volumes[k]);
    }
    // A sheet that floats inside a volume bounds none, and is kept.
    const auto holds_it = [&](const Box& zone) { return zone.contains(loose_box_of(entity).center()); };
    const bool floats = volumes.empty() && (zones.empty() || std::ranges::any_of(zones, holds_it));
    if (face.field_volumes.empty() && !floats) continue;
    face.names = surface_names(bodies, face.sheets, face.sides);
    fragments.faces.push_back(std::move(face));
  }
  return fragments;
}

}  // namespace barywave
