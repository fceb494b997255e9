#include "physics/materials/assignment.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "core/errors.hpp"
#include "mesh/conductors.hpp"
#include "mesh/conformity_check.hpp"
#include "mesh/cut.hpp"
#include "model/key_location.hpp"
#include "model/wires.hpp"
#include "physics/boundaries/graded_absorber.hpp"
#include "physics/boundaries/sheets.hpp"
#include "physics/materials/rational_fit.hpp"
#include "physics/singular_edges/edge_correction.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

Medium medium_from(const Material& material, const Band& band, std::vector<Admittance>& admittances) {
  const Dispersion dispersion = dispersion_of(material, band);
  Medium medium;
  medium.eps = (eps0 * to_vec(dispersion.eps_r)).asDiagonal();
  if (!dispersion.admittance.branches.empty()) {
    const double centre = pi * (band.min + band.max);
    medium.dispersion = count_of(admittances);
    medium.dispersion_scale = to_vec(dispersion.scale).asDiagonal();
    medium.eps_gain = std::max(
        1 + dispersion.scale[0] * dispersion.admittance.at(centre).imag() / (centre * medium.eps(0, 0)), 1.0);
    admittances.push_back(dispersion.admittance);
  }
  medium.nu = (mu0 * to_vec(material.mu_r)).cwiseInverse().asDiagonal();
  medium.sigma = to_vec(material.sigma).asDiagonal();
  medium.eps_r = std::ranges::max(material.eps_r);
  return medium;
}

std::string describe(const Material& material) {
  const auto shown = [](const Triple& v) {
    return v[0] == v[1] && v[1] == v[2] ? fmt::format("{:g}", v[0])
                                        : fmt::format("[{:g}]", fmt::join(v, ", "));
  };
  std::string text = "eps_r " + shown(material.eps_r);
  if (material.mu_r != Material().mu_r) text += ", mu_r " + shown(material.mu_r);
  if (material.sigma != Material().sigma) text += ", sigma " + shown(material.sigma) + " S/m";
  if (material.loss_tangent > 0) text += fmt::format(", loss tangent {:g}", material.loss_tangent);
  if (const std::size_t poles = material.debye.size() + material.drude.size() + material.lorentz.size();
      poles > 0)
    text += fmt::format(", {} poles", poles);
  return text;
}

/// Medium 0 is vacuum; medium i + 1 is the case's material i.
Table<Cell, int> assign_materials(const Case& description, const Mesh& mesh) {
  Table<Cell, int> medium_of(mesh.shapes.size(), 0);
  for (int i = 0; i < count_of(description.materials); ++i) {
    const std::string where = key_location(description, entry_key("materials", i) + ".regions");
    for (const GroupName& name : description.materials[i].regions) {
      for (const Cell cell : find_region(mesh, name, where).members) {
        if (const int before = std::exchange(medium_of[cell], i + 1); before != 0 && before != i + 1) {
          bad_input("{}: cells of the region '{}' already have materials.{}. Give each region one material.",
                    where, name, before - 1);
        }
      }
    }
  }
  return medium_of;
}

/// What the case makes of a surface.
struct Claim {
  GroupName surface;
  std::string where;
  std::string role;
  bool metal;
  bool wall;
  bool port = false;
  bool lumped = false;
};

std::vector<Claim> claims_of(const Case& description) {
  std::vector<Claim> claims;
  for (std::size_t i = 0; i < description.boundaries.size(); ++i) {
    const BoundaryType type = description.boundaries[i].type;
    std::string role = std::array{"perfect conductor",
                                  "magnetic wall",
                                  "graded absorber",
                                  "conducting sheet",
                                  "first-order absorbing wall",
                                  "Mur's wall",
                                  "PML"}[to_int(type)];
    if (type == BoundaryType::sheet) role += fmt::format(" ({})", entry_key("boundaries", i));
    for (const GroupName& surface : description.boundaries[i].surfaces) {
      claims.push_back({surface, key_location(description, entry_key("boundaries", i) + ".surfaces"), role,
                        type == BoundaryType::pec, type == BoundaryType::pec || type == BoundaryType::pmc});
    }
  }
  for (std::size_t i = 0; i < description.ports.size(); ++i) {
    const Port& port = description.ports[i];
    claims.push_back({port.surface, key_location(description, entry_key("ports", i) + ".surface"),
                      fmt::format("port '{}'", port.name), false, false, true,
                      port.type == PortType::lumped});
  }
  for (std::size_t i = 0; i < description.lumped.size(); ++i) {
    claims.push_back({description.lumped[i].surface,
                      key_location(description, entry_key("lumped", i) + ".surface"), "lumped part", false,
                      false, true, true});
  }
  std::erase_if(claims, [&](const Claim& claim) {
    return claim.lumped && wire_with_gap(description.wires, claim.surface) != nullptr;
  });
  return claims;
}

/// For each face, its claim's number, or -1.
Table<Face, int> claim_faces(const std::vector<Claim>& claims, const Mesh& mesh) {
  Table<Face, int> claim_of(mesh.face_cells.size(), -1);
  for (int i = 0; i < count_of(claims); ++i) {
    for (const Face face : find_surface(mesh, claims[i].surface, claims[i].where).members) {
      if (const int before = std::exchange(claim_of[face], i);
          before >= 0 && claims[before].role != claims[i].role) {
        bad_input("{}: faces of '{}' would be both a {} and, as part of '{}', a {}. Take them out of one.",
                  claims[i].where, claims[i].surface, claims[i].role, claims[before].surface,
                  claims[before].role);
      }
    }
  }
  return claim_of;
}

template <class Id, class RoleOf>
void list_roles(const std::string& kind, const std::string& unit, const std::vector<Group<Id>>& groups,
                const RoleOf& role_of, std::vector<std::string>& lines) {
  for (const Group<Id>& group : groups) {
    std::set<std::string> roles;
    for (const Id id : group.members) roles.insert(id == Id::none ? "not on the cells" : role_of(id));
    lines.push_back(fmt::format("{} '{}' ({} {}): {}", kind, group.label(), group.members.size(), unit,
                                fmt::join(roles, "; ")));
  }
}

/// Each cell of an absorber gets its own medium again, with that loss added.
void add_matched_loss(const Table<Cell, LossRates>& rates, std::vector<Medium>& media,
                      Table<Cell, int>& medium_of) {
  std::map<std::pair<int, LossRates>, int> made;
  for (const Cell cell : rates.ids()) {
    if (rates[cell] == LossRates()) continue;
    const auto [entry, is_new] = made.try_emplace({medium_of[cell], rates[cell]}, count_of(media));
    if (is_new) {
      Medium medium = media[medium_of[cell]];
      medium.sigma += rates[cell].electric * medium.eps;
      medium.magnetic_rate = rates[cell].magnetic / rates[cell].mu_scale;
      medium.eps *= rates[cell].eps_scale;
      medium.nu /= rates[cell].mu_scale;
      media.push_back(medium);
    }
    medium_of[cell] = entry->second;
  }
}

std::vector<Plane> open_walls_of(const Case& description, const Mesh& mesh) {
  std::vector<Plane> walls;
  const double slack = 1e-6 * mesh.bounds().diagonal().norm();
  for (const Boundary& boundary : description.boundaries) {
    if (boundary.type == BoundaryType::pec || boundary.type == BoundaryType::pmc ||
        boundary.type == BoundaryType::sheet)
      continue;
    for (const GroupName& name : boundary.surfaces) {
      for (const Face face : find_surface(mesh, name, "").members) {
        const auto at = [&](int k) { return mesh.points[mesh.face_nodes[face][k]]; };
        const Vec3 normal = (at(1) - at(0)).cross(at(2) - at(0)).normalized();
        const Plane plane{normal, normal.dot(at(0))};
        if (std::ranges::none_of(walls, [&](const Plane& other) { return other.same_as(plane, slack); }))
          walls.push_back(plane);
      }
    }
  }
  return walls;
}

void idealise(AssignedModel& result) {
  std::vector<Face> conductors;
  for (const Face face : result.domain.mesh.faces()) {
    if (result.domain.sheets.contains(face) && result.domain.sheets.at(face).conductor)
      conductors.push_back(face);
  }
  if (conductors.empty()) return;
  Domain& ideal = result.domain;
  result.lossy = ideal;
  ideal.mesh = cut_along(std::move(ideal.mesh), conductors);
  ideal.dual = barycentric_dual(ideal.mesh);
  ideal.metal_faces.resize(ideal.mesh.face_cells.size(), true);
  for (const Face face : conductors) ideal.metal_faces[face] = true;
  ideal.metal_edges = edges_on(ideal.mesh, ideal.metal_faces);
  result.port_faces.resize(ideal.metal_faces.size(), false);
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
  AssignedModel result;
  std::vector<Medium> media(1);
  std::vector<Admittance> admittances;
  std::vector<std::string> materials{"vacuum"};
  for (const Material& material : description.materials) {
    media.push_back(medium_from(material, description.frequency, admittances));
    materials.push_back(describe(material));
  }
  const std::vector<Claim> claims = claims_of(description);
  // Mistakes show before anything is built on them.
  check_conformity(mesh, [&, claimed = claim_faces(claims, mesh)](Face face) {
    return claimed[face] >= 0 && claims[claimed[face]].wall;
  });
  result.own_cells = count_of(mesh.shapes);
  const Box own_bounds = mesh.bounds();
  std::vector<Plane> open_walls = open_walls_of(description, mesh);
  std::vector<PmlRegion> pml_regions =
      add_pml_regions(description, media, assign_materials(description, mesh), last_cell, mesh);
  std::vector<Face> port_walls;
  if (!pml_regions.empty()) {
    port_walls = mesh.surfaces.back().members;
    mesh.surfaces.pop_back();
  }
  const Table<Cell, LossRates> rates =
      add_absorbers(description, media, assign_materials(description, mesh), mesh);
  Table<Cell, int> medium_of = assign_materials(description, mesh);
  list_roles(
      "region", "cells", mesh.regions, [&](Cell cell) { return materials[medium_of[cell]]; }, result.roles);
  if (const auto vacuum = std::ranges::count(medium_of, 0); vacuum > 0) {
    result.notes.push_back(fmt::format("{} cells are in no listed region and are vacuum.", vacuum));
  }

  Table<Face, int> claim_of = claim_faces(claims, mesh);
  const auto role_of = [&](Face face) -> std::string {
    if (claim_of[face] >= 0) return claims[claim_of[face]].role;
    return mesh.on_boundary(face) ? "perfect conductor (unlisted)" : "no effect (inner and unlisted)";
  };
  list_roles("surface", "faces", mesh.surfaces, role_of, result.roles);
  std::vector<Face> walls;
  int unlisted = 0;
  for (const Face face : mesh.faces()) {
    if (claim_of[face] >= 0 && claims[claim_of[face]].wall) walls.push_back(face);
    const auto is_own = [&](Node node) {
      return std::ranges::all_of(pml_regions,
                                 [&](const PmlRegion& slab) { return slab.depth(mesh.points[node]) < 1e-5; });
    };
    if (claim_of[face] < 0 && mesh.on_boundary(face) && std::ranges::all_of(mesh.face_nodes[face], is_own))
      ++unlisted;
  }
  if (unlisted > 0)
    result.notes.push_back(
        fmt::format("{} outer faces are in no listed surface and are perfect conductors.", unlisted));
  for (const Group<Face>& surface : mesh.surfaces) {
    if (std::ranges::any_of(surface.members, [&](Face face) {
          return face != Face::none && claim_of[face] < 0 && !mesh.on_boundary(face);
        })) {
      result.notes.push_back(
          fmt::format("The inner surface '{}' is not listed, so it has no effect.", surface.label()));
    }
  }

  mesh = cut_along(std::move(mesh), walls);
  claim_of = claim_faces(claims, mesh);
  Table<Face, bool> metal;
  for (const Face face : mesh.faces())
    metal.add(claim_of[face] >= 0 ? claims[claim_of[face]].metal : mesh.on_boundary(face));
  for (const Face face : port_walls) metal[face] = false;
  add_matched_loss(rates, media, medium_of);
  result.domain = make_domain(std::move(mesh), std::move(metal), std::move(media), std::move(medium_of));
  result.domain.admittances = std::move(admittances);
  result.domain.pml_regions = std::move(pml_regions);
  result.domain.open_walls = std::move(open_walls);
  result.domain.own_bounds = own_bounds;
  result.domain.wires = description.wires;
  for (const Face face : claim_of.ids()) {
    result.port_faces.add(claim_of[face] >= 0 && claims[claim_of[face]].port);
    if (claim_of[face] >= 0 && claims[claim_of[face]].lumped) result.domain.lumped_faces.insert(face);
  }
  std::ranges::copy(add_sheets(description, result.domain), std::back_inserter(result.roles));
  idealise(result);
  return result;
}

}  // namespace barywave
