#include "physics/thin_layers/find_thin_layers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/disjoint_sets.hpp"
#include "model/key_location.hpp"
#include "physics/space/groups.hpp"
#include "physics/thin_layers/thin_layers.hpp"

namespace barywave {
namespace {

/// One side of a face: the face in the uncut mesh, and the cell on that side.
using FaceSide = std::pair<Face, Cell>;

/// The sides on which a sheet's thickness lies, with the part of it on each.
using SheetThicknesses = std::map<FaceSide, double>;

bool is_inner_conductor(const Domain& uncut, Face face) {
  return !uncut.mesh.on_boundary(face) && uncut.sheets.contains(face) && uncut.sheets.at(face).conductor;
}

/// The inner faces of lossy metal that are part of a sheet with a free rim. A sheet without one divides the
/// model like a wall, and its drawn position is taken for the surface of the metal on both sides.
std::set<Face> faces_of_sheets_with_rims(const Domain& uncut) {
  const Mesh& mesh = uncut.mesh;
  Table<Edge, int> walls_at(mesh.edge_nodes.size(), 0);
  DisjointSets sheets(count_of(mesh.edge_nodes));
  for (const Face face : mesh.faces()) {
    const bool is_sheet = is_inner_conductor(uncut, face);
    if (!is_sheet && !mesh.on_boundary(face)) continue;
    for (const Signed<Edge> edge : mesh.face_edges[face]) {
      ++walls_at[edge.id()];
      if (is_sheet) sheets.join(to_int(edge.id()), to_int(mesh.face_edges[face][0].id()));
    }
  }
  std::set<int> with_rim;
  for (const Edge edge : mesh.edges()) {
    if (walls_at[edge] == 1) with_rim.insert(sheets.root(to_int(edge)));
  }
  std::set<Face> faces;
  for (const auto& entry : uncut.sheets) {
    const int sheet = sheets.root(to_int(mesh.face_edges[entry.first][0].id()));
    if (is_inner_conductor(uncut, entry.first) && with_rim.contains(sheet)) faces.insert(entry.first);
  }
  return faces;
}

/// The share of a sheet's thickness that lies in the face's second cell, towards which its normal points.
double share_in_second_cell(const Domain& uncut, Face face, const std::optional<SheetSide>& side) {
  if (side == SheetSide::both) return 0.5;
  if (side) {
    int axis = 0;
    uncut.dual.face_areas[face].cwiseAbs().maxCoeff(&axis);
    return (uncut.dual.face_areas[face][axis] > 0) == (side == SheetSide::up) ? 1 : 0;
  }
  const double first = uncut.medium(uncut.mesh.face_cells[face][0]).eps_r;
  const double second = uncut.medium(uncut.mesh.face_cells[face][1]).eps_r;
  if (first == second) return 0.5;
  return second < first ? 1 : 0;
}

SheetThicknesses thicknesses_of_sheets(const std::vector<Boundary>& boundaries, const Domain& uncut) {
  if (uncut.sheets.empty()) return {};
  const std::set<Face> with_rims = faces_of_sheets_with_rims(uncut);
  SheetThicknesses thicknesses;
  for (const Boundary& boundary : boundaries) {
    if (boundary.type != BoundaryType::sheet) continue;
    for (const GroupName& name : boundary.surfaces) {
      for (const Face face : find_surface(uncut.mesh, name, name).members) {
        if (!is_inner_conductor(uncut, face) || (!boundary.side && !with_rims.contains(face))) continue;
        const double share = share_in_second_cell(uncut, face, boundary.side);
        thicknesses[{face, uncut.mesh.face_cells[face][0]}] = (1 - share) * boundary.thickness.value_or(0);
        thicknesses[{face, uncut.mesh.face_cells[face][1]}] = share * boundary.thickness.value_or(0);
      }
    }
  }
  return thicknesses;
}

/// If a face lies in the top or the bottom of an unmeshed foil, how far that reaches in the direction
/// `normal`.
std::optional<double> thickness_of_foil(const Footprints& foils, const Vec3& centre, const Vec3& normal,
                                        double tolerance) {
  if (normal.head<2>().norm() > std::abs(normal.z())) return std::nullopt;
  std::optional<double> thickness;
  for (const int foil :
       foils.near(Box(centre - tolerance * Vec3::UnitZ(), centre + tolerance * Vec3::UnitZ()))) {
    if (!foils.covers(foil, centre)) continue;
    const ThinSolid& solid = foils.solids()[foil];
    const double reach = normal.z() > 0 ? solid.top - centre.z() : centre.z() - solid.bottom;
    thickness = std::max(thickness.value_or(0), reach > tolerance ? reach : 0);
  }
  return thickness;
}

MetalFace metal_face_of(const Domain& ideal, Face face, double thickness) {
  const Mesh& mesh = ideal.mesh;
  const Vec3 normal = -ideal.dual.face_areas[face].normalized();
  MetalFace metal{{normal, normal.dot(ideal.dual.face_points[face])}, {}, thickness, {}};
  for (const Signed<Edge> edge : mesh.face_edges[face]) {
    const Vec3 outward = normal.cross(edge.sign() * mesh.vector(edge.id())).normalized();
    metal.sides.push_back({outward, outward.dot(mesh.middle(edge.id()))});
  }
  for (const Node node : mesh.face_nodes[face])
    metal.box.extend(mesh.points[node]).extend(mesh.points[node] + thickness * normal);
  return metal;
}

/// The face of the uncut mesh of which a face of the ideal one is a side. The cut keeps each cell's order of
/// faces.
Face face_before_cut(const Mesh& uncut, const Mesh& ideal, Face face) {
  const Cell cell = ideal.face_cells[face][0];
  const auto faces = ideal.cell_faces[cell];
  return uncut.cell_faces[cell][std::ranges::find(faces, face, &Signed<Face>::id) - faces.begin()].id();
}

std::vector<ThinSolid> thin_solids_with(bool metal, const Mesh& mesh) {
  std::vector<ThinSolid> solids = mesh.thin_solids;
  std::erase_if(solids, [&](const ThinSolid& solid) { return solid.metal != metal; });
  return solids;
}

/// A domain's first medium is vacuum, and those of the case's materials follow.
std::vector<Medium> media_of_coatings(const std::vector<ThinSolid>& coatings,
                                      const std::vector<Material>& materials, const Domain& domain) {
  std::vector<Medium> media(coatings.size());
  for (std::size_t k = 0; k < coatings.size(); ++k) {
    for (std::size_t i = 0; i < materials.size(); ++i) {
      if (std::ranges::count(materials[i].regions, coatings[k].name) > 0) media[k] = domain.media[i + 1];
    }
  }
  return media;
}

}  // namespace

std::vector<Boundary> with_unlisted_foils(std::vector<Boundary> boundaries, const Mesh& mesh) {
  for (const ThinSolid& solid : mesh.thin_solids) {
    const auto lists_it = [&](const Boundary& boundary) {
      return std::ranges::count(boundary.surfaces, solid.name) > 0;
    };
    if (solid.metal && look_up(mesh.surfaces, solid.name) != nullptr &&
        std::ranges::none_of(boundaries, lists_it))
      boundaries.emplace_back().surfaces = {solid.name};
  }
  return boundaries;
}

std::shared_ptr<const ThinLayers> find_thin_layers(const Case& description, const Domain& uncut,
                                                   const Domain& ideal, std::vector<std::string>& warnings) {
  const Mesh& mesh = ideal.mesh;
  const SheetThicknesses of_sheets = thicknesses_of_sheets(description.boundaries, uncut);
  if (of_sheets.empty() && mesh.thin_solids.empty()) return nullptr;

  constexpr double relative_tolerance = 1e-7;
  const double tolerance = relative_tolerance * ideal.bounds_without_absorbers.sizes().z();
  const Footprints foils(thin_solids_with(true, mesh), ideal.bounds_without_absorbers);
  std::vector<MetalFace> faces;
  std::vector<std::pair<Face, double>> thick_faces;
  for (const Face face : mesh.faces()) {
    if (!ideal.metal_faces[face]) continue;
    const auto of_sheet = of_sheets.find({face_before_cut(uncut.mesh, mesh, face), mesh.face_cells[face][0]});
    const double thickness =
        thickness_of_foil(foils, ideal.dual.face_points[face], -ideal.dual.face_areas[face], tolerance)
            .value_or(of_sheet == of_sheets.end() ? 0 : of_sheet->second);
    faces.push_back(metal_face_of(ideal, face, thickness));
    if (thickness > 0) thick_faces.emplace_back(face, thickness);
  }
  Footprints coatings(thin_solids_with(false, mesh), ideal.bounds_without_absorbers);
  std::vector<Medium> media = media_of_coatings(coatings.solids(), description.materials, ideal);
  auto layers = std::make_shared<const ThinLayers>(std::move(faces), std::move(coatings), std::move(media),
                                                   mesh.bounds());

  for (const auto& [face, thickness] : thick_faces) {
    const Vec3& centre = ideal.dual.face_points[face];
    if (layers->distance_to_metal(centre, -ideal.dual.face_areas[face].normalized(), thickness) >= thickness)
      continue;
    warnings.push_back(fmt::format(
        "{}: the sheet at {} is {} thick on one side, and so reaches the metal that faces it there. The "
        "results "
        "are close to those of a short circuit. Check its thickness and its side.",
        key_location(description, "boundaries"), mesh.unit.text(centre), mesh.unit.text(thickness)));
    break;
  }
  return layers;
}

}  // namespace barywave
