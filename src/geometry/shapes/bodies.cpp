#include "geometry/shapes/bodies.hpp"

#include <gmsh.h>

#include <algorithm>

#include "core/ids.hpp"

namespace barywave {
namespace {

/// Whether a body puts material into a fragment: it is no cutter, and no later cutter removes it there.
bool adds_material(const std::vector<Body>& bodies, const BodyIndices& containing, int body) {
  const auto cuts_it = [&](int other) {
    return other > body && std::ranges::count(bodies[other].subtract_from, bodies[body].name) > 0;
  };
  return !bodies[body].is_cutter() && std::ranges::none_of(containing, cuts_it);
}

}  // namespace

std::string Body::label() const {
  return "'" + name + "'" + (part.value_or("").empty() ? "" : " (solid '" + part.value_or("") + "')");
}

double area_of(const Body& body) {
  double area = 0;
  for (const int surface : surfaces_of(body.entity)) area += measure_of({2, surface});
  return area;
}

std::map<Entity, BodyIndices> fragment(const std::vector<Entity>& entities, Originals originals) {
  std::vector<gmsh::vectorpair> fragments_of = {entities};
  gmsh::vectorpair unused;
  constexpr int automatic_tags = -1;
  const bool remove = originals == Originals::remove;
  if (entities.size() > 1)
    gmsh::model::occ::fragment({entities[0]}, {entities.begin() + 1, entities.end()}, unused, fragments_of,
                               automatic_tags, remove, remove);
  gmsh::model::occ::synchronize();
  std::map<Entity, BodyIndices> containing;
  for (int body = 0; body < count_of(fragments_of); ++body) {
    for (const Entity& piece : fragments_of[body]) containing[piece].insert(body);
  }
  return containing;
}

const Body* owner_of(const std::vector<Body>& bodies, const BodyIndices& containing) {
  for (auto body = containing.rbegin(); body != containing.rend(); ++body) {
    if (bodies[*body].is_solid() && adds_material(bodies, containing, *body)) return &bodies[*body];
  }
  return nullptr;
}

bool holds_fields(const std::vector<Body>& bodies, const BodyIndices& containing) {
  const Body* owner = owner_of(bodies, containing);
  return owner != nullptr && !owner->metal;
}

std::set<std::string> surface_names(const std::vector<Body>& bodies, BodyIndices containing,
                                    const std::array<BodyIndices, 2>& sides) {
  std::set<std::string> names;
  bool on_shape = false;
  for (const BodyIndices& side : sides) {
    const Body* owner = owner_of(bodies, side);
    if (owner != nullptr && owner->metal) names.insert(owner->name);
    on_shape = on_shape || (owner != nullptr && owner->metal && !owner->is_layer);
    containing.insert(side.begin(), side.end());
  }
  const bool on_metal_solid = !names.empty();
  for (const int body : containing) {
    if (bodies[body].is_solid() || !adds_material(bodies, containing, body)) continue;
    // A metal sheet on a metal solid counts as part of that solid, but a layout's foil covers the end of a
    // via.
    if (on_metal_solid && bodies[body].island && !on_shape) return {bodies[body].name};
    if (on_metal_solid && bodies[body].metal) continue;
    names.insert(bodies[body].name);
  }
  return names;
}

}  // namespace barywave
