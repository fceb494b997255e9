#include "physics/boundaries/surface_roles.hpp"

#include "core/errors.hpp"
#include "model/wires.hpp"
#include "physics/boundaries/boundary_kinds.hpp"
#include "physics/ports/port_kinds.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// The faces of a lumped port or part, without those that lie on metal. If the surface runs through the
/// inside of the model, its unlisted outer faces are those of metal solids, such as thick pads.
std::vector<Face> faces_off_metal(std::vector<Face> faces, const Table<Face, const SurfaceRole*>& role_of,
                                  const Mesh& mesh) {
  std::erase_if(faces, [&](Face face) { return role_of[face] != nullptr && role_of[face]->is_conductor; });
  if (std::ranges::all_of(faces, [&](Face face) { return mesh.on_boundary(face); })) return faces;
  std::erase_if(faces, [&](Face face) { return role_of[face] == nullptr && mesh.on_boundary(face); });
  return faces;
}

}  // namespace

std::vector<SurfaceRole> list_surface_roles(const std::vector<Boundary>& boundaries,
                                            const std::vector<Port>& ports, const std::vector<Lumped>& parts,
                                            const std::vector<Wire>& wires, const KeyLocator& locate) {
  std::vector<SurfaceRole> roles;
  for (std::size_t i = 0; i < boundaries.size(); ++i) {
    const BoundaryKind& kind = boundary_kind(boundaries[i].type);
    const std::string entry = entry_key("boundaries", i);
    std::string text = kind.role;
    if (kind.role_names_entry) text += fmt::format(" ({})", entry);
    for (const GroupName& surface : boundaries[i].surfaces) {
      roles.push_back({.surface = surface,
                       .where = locate(entry + ".surfaces"),
                       .text = text,
                       .is_metal = kind.is_metal,
                       .is_wall = kind.is_wall,
                       .is_conductor = kind.is_metal || boundaries[i].type == BoundaryType::sheet});
    }
  }
  for (std::size_t i = 0; i < ports.size(); ++i) {
    const auto is_its_wave_port = [&](const SurfaceRole& role) {
      return role.is_port && !role.is_lumped && role.surface == ports[i].surface;
    };
    const auto shared = std::ranges::find_if(roles, is_its_wave_port);
    if (shared != roles.end() && port_kind(ports[i].type).has_cross_section) {
      shared->text += fmt::format(" and '{}'", ports[i].name);
      continue;
    }
    roles.push_back({.surface = ports[i].surface,
                     .where = locate(entry_key("ports", i) + ".surface"),
                     .text = fmt::format("port '{}'", ports[i].name),
                     .is_port = true,
                     .is_lumped = !port_kind(ports[i].type).has_cross_section});
  }
  for (std::size_t i = 0; i < parts.size(); ++i) {
    roles.push_back({.surface = parts[i].surface,
                     .where = locate(entry_key("lumped", i) + ".surface"),
                     .text = "lumped part",
                     .is_port = true,
                     .is_lumped = true});
  }
  std::erase_if(roles, [&](const SurfaceRole& role) {
    return role.is_lumped && wire_with_gap(wires, role.surface) != nullptr;
  });
  return roles;
}

Table<Face, const SurfaceRole*> roles_of_faces(const std::vector<SurfaceRole>& roles, const Mesh& mesh) {
  Table<Face, const SurfaceRole*> role_of(mesh.face_cells.size(), nullptr);
  for (const SurfaceRole& role : roles) {
    std::vector<Face> faces = find_surface(mesh, role.surface, role.where).members;
    if (role.is_lumped) faces = faces_off_metal(std::move(faces), role_of, mesh);
    for (const Face face : faces) {
      const SurfaceRole* earlier = role_of[face];
      if (earlier != nullptr && earlier->text != role.text) {
        bad_input("{}: faces of '{}' would be both a {} and, as part of '{}', a {}. Take them out of one.",
                  role.where, role.surface, role.text, earlier->surface, earlier->text);
      }
      role_of[face] = &role;
    }
  }
  return role_of;
}

}  // namespace barywave
