#include "physics/materials/assignment.hpp"

#include <fmt/format.h>

#include "mesh/conformity_check.hpp"
#include "mesh/cut.hpp"
#include "physics/boundaries/graded_absorber.hpp"
#include "physics/boundaries/surface_admittances.hpp"
#include "physics/boundaries/surface_roles.hpp"
#include "physics/materials/assignment_report.hpp"
#include "physics/materials/ideal_conductors.hpp"
#include "physics/materials/media.hpp"
#include "physics/ports/port_corners.hpp"
#include "physics/thin_layers/find_thin_layers.hpp"

namespace barywave {
namespace {

bool is_wall_role(const SurfaceRole* role) { return role != nullptr && role->is_wall; }

/// Reports mistakes in the surfaces and in the mesh, before anything is built on them.
void check_surfaces_and_conformity(const std::vector<SurfaceRole>& roles, const Mesh& mesh) {
  const Table<Face, const SurfaceRole*> role_of = roles_of_faces(roles, mesh);
  check_conformity(mesh, [&](Face face) { return is_wall_role(role_of[face]); });
}

/// Gives each inner PEC or PMC face two sides, so that the fields on them are independent.
Mesh cut_along_walls(Mesh mesh, const Table<Face, const SurfaceRole*>& role_of) {
  std::vector<Face> walls;
  for (const Face face : mesh.faces()) {
    if (is_wall_role(role_of[face])) walls.push_back(face);
  }
  return cut_along(std::move(mesh), walls);
}

/// The PEC boundaries and the unlisted outer faces, except for `port_walls`.
Table<Face, bool> perfect_conductor_faces(const Mesh& mesh, const Table<Face, const SurfaceRole*>& role_of,
                                          const std::vector<Face>& port_walls) {
  Table<Face, bool> metal;
  for (const Face face : mesh.faces()) {
    const SurfaceRole* role = role_of[face];
    metal.add(role != nullptr ? role->is_metal : mesh.on_boundary(face));
  }
  for (const Face face : port_walls) metal[face] = false;
  return metal;
}

void mark_port_faces(const Table<Face, const SurfaceRole*>& role_of, AssignedModel& model) {
  for (const Face face : role_of.ids()) {
    const SurfaceRole* role = role_of[face];
    model.port_faces.add(role != nullptr && role->is_port);
    if (role != nullptr && role->is_lumped) model.domain.lumped_faces.insert(face);
  }
}

}  // namespace

void AssignedModel::record_correction(const EdgeCorrection& done) {
  roles.push_back(fmt::format("sharp conductor edges: {}, corrected in {} cells", done.lines, done.cells));
  if (done.left_out > 0) {
    notes.push_back(fmt::format(
        "{} mesh edges on sharp conductor edges bend too tightly for their cells to be corrected.",
        done.left_out));
  }
}

AssignedModel assign(const Case& description, Mesh mesh, const LastCell& last_cell) {
  const KeyLocator locate(description);
  const std::vector<Boundary> boundaries = with_unlisted_foils(description.boundaries, mesh);
  const std::vector<Port>& ports = description.ports;
  const Band& band = description.frequency;
  CaseMedia case_media = make_case_media(description.materials, band, locate);
  const std::vector<SurfaceRole> roles =
      list_surface_roles(boundaries, ports, description.lumped, description.wires, locate);
  check_surfaces_and_conformity(roles, mesh);

  AssignedModel result;
  result.warnings = std::move(case_media.warnings);
  result.own_cells = count_of(mesh.shapes);
  const Box bounds_without_absorbers = mesh.bounds();
  std::vector<Plane> open_walls = open_wall_planes(boundaries, mesh);

  // Adding layers renumbers the cells, so the materials are assigned again for each step.
  const auto absorber_input = [&] {
    return AbsorberInput{boundaries, case_media.media, assign_materials(description.materials, mesh, locate),
                         surfaces_ending_at_absorbers(ports, description.lumped, description.wires, mesh),
                         locate};
  };
  PmlExtrusion pml = add_pml_regions(absorber_input(), ports, band, last_cell, mesh);
  const Table<Cell, LossRates> loss_rates = add_graded_absorbers(absorber_input(), mesh);
  Table<Cell, int> medium_of = assign_materials(description.materials, mesh, locate);
  report_region_materials(mesh, medium_of, case_media.descriptions, result);
  add_matched_loss(loss_rates, case_media.media, medium_of);

  Table<Face, const SurfaceRole*> role_of = roles_of_faces(roles, mesh);
  report_surface_roles(mesh, role_of, pml.regions, result);
  mesh = cut_along_walls(std::move(mesh), role_of);
  role_of = roles_of_faces(roles, mesh);  // The cut has added faces.
  Table<Face, bool> metal = perfect_conductor_faces(mesh, role_of, pml.port_walls);

  Domain& domain = result.domain;
  domain = make_domain(std::move(mesh), std::move(metal), std::move(case_media.media), std::move(medium_of));
  domain.admittances = std::move(case_media.admittances);
  domain.pml_regions = std::move(pml.regions);
  domain.open_walls = std::move(open_walls);
  domain.bounds_without_absorbers = bounds_without_absorbers;
  domain.wires = description.wires;
  mark_port_faces(role_of, result);
  const AdmittanceReport fits = add_surface_admittances(boundaries, ports, band, locate, domain);
  std::ranges::copy(fits.lines, std::back_inserter(result.roles));
  std::ranges::copy(fits.warnings, std::back_inserter(result.warnings));

  result.lossy = make_conductors_ideal(domain);
  result.port_corners = port_corner_edges(domain, ports);
  for (const Edge edge : result.port_corners) {
    domain.metal_edges[edge] = true;
    if (result.lossy) result.lossy->metal_edges[edge] = true;
  }
  if (description.solver.edge_correction) {
    const Domain& uncut = result.lossy ? *result.lossy : domain;
    domain.thin_layers = find_thin_layers(description, uncut, domain, result.warnings);
  }
  if (result.lossy) result.port_faces.resize(domain.metal_faces.size(), false);
  return result;
}

}  // namespace barywave
