#include <set>

#include "physics/boundaries/pml.hpp"

#include "core/errors.hpp"
#include "physics/boundaries/outer_walls.hpp"
#include "physics/materials/rational_fit.hpp"
#include "physics/ports/port_kinds.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

/// A wall faces along a coordinate axis if a component of its unit normal is at least this large.
constexpr double pml_axis_alignment = 1 - 1e-9;

int pml_layer_count(const Boundary& boundary, const Vec3& normal, const std::string& where) {
  constexpr int default_layer_count = 10;
  if (!boundary.side_layers) return boundary.layers.value_or(default_layer_count);
  int axis = 0;
  const double alignment = normal.cwiseAbs().maxCoeff(&axis);
  if (alignment < pml_axis_alignment)
    bad_input("{}: six counts of layers need walls that face along x, y or z. Give one count.", where);
  const int side = 2 * axis + (normal[axis] > 0 ? 1 : 0);
  return (*boundary.side_layers)[side];
}

void set_pml_stretching(const Band& band, double index, PmlRegion& region) {
  // The attenuation per layer at the far end, in nepers. The mean over the layers is then about 0.65, which
  // balances the reflection from the far end against that from the grading.
  constexpr double peak_nepers_per_layer = 2.9;
  region.rate = peak_nepers_per_layer * c0 * region.layers / (region.thickness * index);
  // The layers stop absorbing below the frequency shift, so it is a quarter of the lowest angular frequency.
  region.shift = 0.5 * pi * lowest_frequency(band);
}

const StretchedLayerRules& layer_rules_of(const Boundary& boundary) {
  return boundary_kind(boundary.type).stretched_layers;
}

/// A new, unnamed surface that holds the faces of all wave ports.
Group<Face> wave_port_surface(const std::vector<Port>& ports, const Mesh& mesh) {
  const int unused_number = std::ranges::max(mesh.surfaces, {}, &Group<Face>::number).number + 1;
  Group<Face> surface{"", unused_number, {}};
  std::set<GroupName> names;
  for (const Port& port : ports) {
    if (port_kind(port.type).has_cross_section && names.insert(port.surface).second)
      std::ranges::copy(find_surface(mesh, port.surface, "").members, std::back_inserter(surface.members));
  }
  return surface;
}

/// The outer faces that still need stretched layers.
struct UncoveredFaces {
  OuterFaces faces;
  std::unordered_map<int, std::size_t> boundary_of;  ///< the index of a face's boundary, by `Side::facet`
};

UncoveredFaces find_uncovered_faces(const AbsorberInput& input, const Mesh& mesh, const Extruder& extruder) {
  UncoveredFaces uncovered;
  for (std::size_t i = 0; i < input.boundaries.size(); ++i) {
    if (!has_pml_regions(input.boundaries[i])) continue;
    const std::string where = input.locate(entry_key("boundaries", i) + ".surfaces");
    for (const Extruder::Side& side : outer_faces_of(input.boundaries[i], mesh, extruder, where)) {
      const bool is_new = uncovered.boundary_of.try_emplace(side.facet, i).second;
      if (is_new) uncovered.faces.push_back(side);
    }
  }
  return uncovered;
}

/// The position, thickness and number of layers of the region on a wall, without its stretching.
PmlRegion place_pml_region(const Boundary& boundary, const OuterFaces& wall, const LastCell& last_cell,
                           const std::string& where) {
  PmlRegion region{wall[0].area.normalized()};
  region.start = region.normal.dot(wall[0].centre);
  region.layers = layer_rules_of(boundary).layer_count(boundary, region.normal, where);
  if (last_cell && region.normal.cwiseAbs().maxCoeff() < pml_axis_alignment) {
    bad_input("{}: on the grid this wall must face along x, y or z. Turn the model, or use --engine dsi.",
              where);
  }
  const double cell_depth = last_cell ? last_cell(region.normal) : mean_cell_depth(wall);
  region.thickness = boundary.thickness.value_or(region.layers * cell_depth);
  return region;
}

/// A region stretches the whole half-space beyond its wall, so no part of the model may lie there.
void require_empty_half_space(const PmlRegion& region, const Elements& elements, const LengthUnit& unit,
                              const std::string& where) {
  constexpr double depth_tolerance = 1e-5;  // For round-off, as a fraction of the region's thickness.
  for (const Vec3& point : elements.points) {
    if (region.depth(point) > depth_tolerance) {
      bad_input(
          "{}: the model reaches past this wall, at {}. The layers need all the space beyond it; lengthen "
          "the part that ends there.",
          where, unit.text(point));
    }
  }
}

/// Several boundaries may share a wall, but they must all ask for the layers that `boundary` gave `region`.
void require_uniform_layers(const Boundary& boundary, const PmlRegion& region, const OuterFaces& wall,
                            const UncoveredFaces& uncovered, const std::vector<Boundary>& boundaries,
                            const LengthUnit& unit, const std::string& where) {
  for (const Extruder::Side& side : wall) {
    const Boundary& other = boundaries[uncovered.boundary_of.at(side.facet)];
    const int layers = layer_rules_of(other).layer_count(other, region.normal, where);
    if (layers != region.layers || other.type != boundary.type) {
      bad_input("{}: the wall at {} has two kinds of layers. Give its parts the same.", where,
                unit.text(side.centre));
    }
  }
}

/// The geometric mean of the smallest and the largest refractive index on a wall.
double typical_index_at(const OuterFaces& wall, const AbsorberInput& input) {
  double smallest = infinity;
  double largest = 0;
  for (const Extruder::Side& side : wall) {
    const double index = refractive_index(input.media[input.medium_of[side.cell]]);
    smallest = std::min(smallest, index);
    largest = std::max(largest, index);
  }
  return std::sqrt(smallest * largest);
}

}  // namespace

StretchedLayerRules pml_layer_rules() {
  return {.has_layers = [](const Boundary&) { return true; },
          .layer_count = pml_layer_count,
          .set_stretching = set_pml_stretching};
}

bool has_pml_regions(const Boundary& boundary) {
  const StretchedLayerRules& rules = layer_rules_of(boundary);
  return rules.has_layers != nullptr && rules.has_layers(boundary);
}

PmlExtrusion add_pml_regions(AbsorberInput input, const std::vector<Port>& ports, const Band& band,
                             const LastCell& last_cell, Mesh& mesh) {
  PmlExtrusion result;
  if (std::ranges::none_of(input.boundaries, has_pml_regions)) return result;
  // The ports' own surfaces end at the wall. This temporary copy of them continues through the layers.
  mesh.surfaces.push_back(wave_port_surface(ports, mesh));
  Extruder extruder(mesh);
  // Each pass covers one flat wall.
  while (true) {
    const UncoveredFaces uncovered = find_uncovered_faces(input, mesh, extruder);
    if (uncovered.faces.empty()) break;
    const std::size_t number = uncovered.boundary_of.at(uncovered.faces[0].facet);
    const Boundary& boundary = input.boundaries[number];
    const StretchedLayerRules& rules = layer_rules_of(boundary);
    const std::string where = input.locate(entry_key("boundaries", number));
    if (!last_cell && rules.refuse_unstructured_mesh != nullptr) rules.refuse_unstructured_mesh(where);

    const OuterFaces wall = first_flat_wall(uncovered.faces, mesh.unit, where);
    PmlRegion region = place_pml_region(boundary, wall, last_cell, where);
    require_empty_half_space(region, extruder.elements(), mesh.unit, where);
    require_uniform_layers(boundary, region, wall, uncovered, input.boundaries, mesh.unit, where);
    rules.set_stretching(band, typical_index_at(wall, input), region);
    result.regions.push_back(region);

    const int cell_layers = last_cell ? 1 : region.layers;
    const Vec3 step = region.normal * region.thickness / cell_layers;
    for (const Extruder::Source& source : extruder.extrude(wall, step, cell_layers, input.ending_surfaces)) {
      const int medium = input.medium_of[source.cell];
      input.medium_of.add(medium);
    }
  }
  mesh = std::move(extruder).finish();
  if (!result.regions.empty()) {
    result.port_walls = mesh.surfaces.back().members;
    mesh.surfaces.pop_back();
  }
  return result;
}

}  // namespace barywave
