#include "geometry/assembly/foil_contacts.hpp"

#include <fmt/format.h>
#include <gmsh.h>

#include "geometry/shapes/bounding_box.hpp"
#include "geometry/shapes/plan_view.hpp"

namespace barywave {
namespace {

/// The solids between a flat face at the height z and the part of a sheet that lies straight over or under
/// it.
std::vector<Entity> fill_under_face(int face, double z, const Entity& sheet, double level) {
  gmsh::vectorpair shadow, common, extruded;
  std::vector<gmsh::vectorpair> unused;
  gmsh::model::occ::copy({{2, face}}, shadow);
  gmsh::model::occ::translate(shadow, 0, 0, level - z);
  constexpr int automatic_tags = -1;
  gmsh::vectorpair sheet_copy;
  gmsh::model::occ::copy({sheet}, sheet_copy);
  gmsh::model::occ::intersect(shadow, sheet_copy, common, unused, automatic_tags);
  if (!common.empty()) gmsh::model::occ::extrude(common, 0, 0, z - level, extruded);
  std::erase_if(extruded, [](const Entity& entity) { return entity.first != 3; });
  return extruded;
}

/// The height of a foil's sheet, if a body ends within that foil's thickness and does not reach the sheet.
std::optional<double> level_of_missed_sheet(const Body& body, const ThinSolid& foil,
                                            const std::vector<Body>& bodies, double metres,
                                            double tolerance) {
  const HeightRange heights = heights_of(body.entity);
  if (!foil.metal || heights.distance_to(HeightRange{foil.bottom / metres, foil.top / metres}) > tolerance)
    return std::nullopt;
  for (const Body& sheet : bodies) {
    if (!sheet.island || sheet.is_solid() || sheet.name != foil.name) continue;
    const double level = heights_of(sheet.entity).bottom;
    const double distance = heights.distance_to(level);
    if (distance > tolerance &&
        box_of(sheet.entity).exteriorDistance(box_of(body.entity)) < distance + tolerance)
      return level;
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::string> add_foil_contacts(const std::vector<ThinSolid>& thin_solids, double metres,
                                           std::vector<Body>& bodies) {
  const double tolerance = boolean_tolerance() + 10 * height_tolerance;
  std::vector<Body> contacts;
  for (const Body& resting : bodies) {
    if (!resting.metal || resting.is_layer || resting.is_cutter()) continue;
    for (const int face : surfaces_of(resting.entity)) {
      const Box box = box_of({2, face});
      if (box.sizes().z() > tolerance) continue;
      const double z = box.center().z();
      for (const ThinSolid& foil : thin_solids) {
        if (!foil.metal || HeightRange{foil.bottom / metres, foil.top / metres}.distance_to(z) > tolerance)
          continue;
        for (const Body& sheet : bodies) {
          if (!sheet.island || sheet.is_solid() || sheet.name != foil.name) continue;
          Box flat = loose_box_of(sheet.entity);
          const double level = heights_of(sheet.entity).bottom;
          flat.translate(Vec3(0, 0, z - level));
          // A post that passes through the sheet, and ends within the foil, touches it already.
          const bool reaches_sheet =
              heights_of(resting.entity).distance_to(level) <= tolerance && is_layered(resting);
          if (std::abs(z - level) <= tolerance || reaches_sheet || !flat.intersects(loose_box_of({2, face})))
            continue;
          for (const Entity& solid : fill_under_face(face, z, sheet.entity, level))
            contacts.push_back({resting.name, solid, true, {}, resting.shape});
        }
      }
    }
  }
  std::vector<std::string> warnings;
  for (const Body& body : bodies) {
    if (!body.metal || body.is_layer || body.is_cutter() ||
        std::ranges::count(contacts, body.shape, &Body::shape) > 0)
      continue;
    for (const ThinSolid& foil : thin_solids) {
      const std::optional<double> level = level_of_missed_sheet(body, foil, bodies, metres, tolerance);
      if (!level) continue;
      warnings.push_back(
          fmt::format("{} reaches into the thickness of '{}', but has no flat face there, and so is not "
                      "joined to it. To join them, "
                      "draw solder between them, or let it reach beyond z = {:.6g}.",
                      body.label(), foil.name, *level));
    }
  }
  if (contacts.empty()) return warnings;
  bodies.insert(bodies.end(), contacts.begin(), contacts.end());
  gmsh::model::occ::synchronize();
  return warnings;
}

}  // namespace barywave
