#include "physics/materials/assignment_report.hpp"

#include <fmt/format.h>

#include <set>

namespace barywave {
namespace {

/// Appends a line for each group, such as "region 'fill' (960 cells): eps_r 2.94".
template <class Id, class TextOf>
void describe_mesh_groups(const std::string& group_noun, const std::string& member_noun,
                          const std::vector<Group<Id>>& groups, const TextOf& text_of,
                          std::vector<std::string>& lines) {
  for (const Group<Id>& group : groups) {
    if (group.members.empty()) continue;  // A port's window can cover a whole side.
    std::set<std::string> texts;
    for (const Id id : group.members) texts.insert(id == Id::none ? "not on the cells" : text_of(id));
    lines.push_back(fmt::format("{} '{}' ({} {}): {}", group_noun, group.label(), group.members.size(),
                                member_noun, fmt::join(texts, "; ")));
  }
}

int count_unlisted_outer_faces(const Mesh& mesh, const Table<Face, const SurfaceRole*>& role_of,
                               const std::vector<PmlRegion>& pml_regions) {
  constexpr double depth_tolerance = 1e-5;  // For round-off, as a fraction of a PML's thickness.
  const auto is_outside_pml = [&](Node node) {
    return std::ranges::all_of(pml_regions, [&](const PmlRegion& region) {
      return region.depth(mesh.points[node]) < depth_tolerance;
    });
  };
  int count = 0;
  for (const Face face : mesh.faces()) {
    if (role_of[face] != nullptr || !mesh.on_boundary(face)) continue;
    if (std::ranges::all_of(mesh.face_nodes[face], is_outside_pml)) ++count;
  }
  return count;
}

}  // namespace

void report_region_materials(const Mesh& mesh, const Table<Cell, int>& medium_of,
                             const std::vector<std::string>& descriptions, AssignedModel& model) {
  const auto text_of = [&](Cell cell) { return descriptions[medium_of[cell]]; };
  describe_mesh_groups("region", "cells", mesh.regions, text_of, model.roles);
  const auto vacuum_cells = std::ranges::count(medium_of, 0);
  if (vacuum_cells > 0)
    model.notes.push_back(fmt::format("{} cells are in no listed region and are vacuum.", vacuum_cells));
}

void report_surface_roles(const Mesh& mesh, const Table<Face, const SurfaceRole*>& role_of,
                          const std::vector<PmlRegion>& pml_regions, AssignedModel& model) {
  const auto text_of = [&](Face face) -> std::string {
    if (role_of[face] != nullptr) return role_of[face]->text;
    return mesh.on_boundary(face) ? "perfect conductor (unlisted)" : "no effect (inner and unlisted)";
  };
  describe_mesh_groups("surface", "faces", mesh.surfaces, text_of, model.roles);

  const int unlisted = count_unlisted_outer_faces(mesh, role_of, pml_regions);
  if (unlisted > 0) {
    model.notes.push_back(
        fmt::format("{} outer faces are in no listed surface and are perfect conductors.", unlisted));
  }
  const auto is_unlisted_inner_face = [&](Face face) {
    return face != Face::none && role_of[face] == nullptr && !mesh.on_boundary(face);
  };
  for (const Group<Face>& surface : mesh.surfaces) {
    if (std::ranges::any_of(surface.members, is_unlisted_inner_face)) {
      model.notes.push_back(
          fmt::format("The inner surface '{}' is not listed, so it has no effect.", surface.label()));
    }
  }
}

}  // namespace barywave
