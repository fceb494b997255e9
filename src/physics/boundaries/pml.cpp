#include "physics/boundaries/pml.hpp"

#include "core/errors.hpp"
#include "mesh/extrude.hpp"
#include "model/key_location.hpp"
#include "physics/boundaries/outer_walls.hpp"
#include "physics/materials/rational_fit.hpp"
#include "physics/space/groups.hpp"

namespace barywave {
namespace {

int layers_at(const Boundary& boundary, const Vec3& normal, const std::string& where) {
  if (boundary.type == BoundaryType::mur) return 1;
  if (!boundary.side_layers) return boundary.layers.value_or(10);
  int axis = 0;
  if (normal.cwiseAbs().maxCoeff(&axis) < 1 - 1e-9)
    bad_input("{}: six counts of layers need walls that face along x, y or z. Give one count.", where);
  return (*boundary.side_layers)[2 * axis + (normal[axis] > 0 ? 1 : 0)];
}

Group<Face> port_walls(const Case& description, const Mesh& mesh) {
  Group<Face> walls{"", std::ranges::max(mesh.surfaces, {}, &Group<Face>::number).number + 1, {}};
  for (const Port& port : description.ports) {
    if (port.type != PortType::lumped)
      std::ranges::copy(find_surface(mesh, port.surface, "").members, std::back_inserter(walls.members));
  }
  return walls;
}

/// The outer faces of all the boundaries with slabs, and the boundary of each.
struct OpenSides {
  Wall sides;
  std::unordered_map<int, std::size_t> boundaries;
};

OpenSides open_sides(const Case& description, const Mesh& mesh, const Extruder& extruder) {
  OpenSides open;
  for (std::size_t i = 0; i < description.boundaries.size(); ++i) {
    if (!has_pml_regions(description.boundaries[i])) continue;
    for (const Extruder::Side& side :
         outer_sides(description.boundaries[i], mesh, extruder,
                     key_location(description, entry_key("boundaries", i) + ".surfaces"))) {
      if (open.boundaries.try_emplace(side.facet, i).second) open.sides.push_back(side);
    }
  }
  return open;
}

}  // namespace

bool has_pml_regions(const Boundary& boundary) {
  return boundary.type == BoundaryType::pml || (boundary.type == BoundaryType::mur && boundary.order == 2);
}

std::vector<PmlRegion> add_pml_regions(const Case& description, const std::vector<Medium>& media,
                                       Table<Cell, int> medium_of, const LastCell& last_cell, Mesh& mesh) {
  std::vector<PmlRegion> pml_regions;
  if (std::ranges::none_of(description.boundaries, has_pml_regions)) return pml_regions;
  mesh.surfaces.push_back(port_walls(description, mesh));
  Extruder extruder(mesh);
  for (OpenSides open; open = open_sides(description, mesh, extruder), !open.sides.empty();) {
    const std::size_t number = open.boundaries[open.sides[0].facet];
    const Boundary& boundary = description.boundaries[number];
    const std::string where = key_location(description, entry_key("boundaries", number));
    if (boundary.type == BoundaryType::mur && !last_cell)
      bad_input(
          "{}.order: on a mesh, Mur's boundary is of the first order. Use order = 1, a pml, or --engine yee.",
          where);
    const Wall wall = next_wall(open.sides, mesh.unit, where);
    PmlRegion slab{wall[0].area.normalized()};
    slab.start = slab.normal.dot(wall[0].centre);
    slab.layers = layers_at(boundary, slab.normal, where);
    slab.mur = boundary.type == BoundaryType::mur;
    if (last_cell && slab.normal.cwiseAbs().maxCoeff() < 1 - 1e-9)
      bad_input("{}: on the grid this wall must face along x, y or z. Turn the model, or use --engine dsi.",
                where);
    const double cell = last_cell ? last_cell(slab.normal) : cell_depth_at(wall);
    slab.thickness = boundary.thickness.value_or(slab.layers * cell);
    for (const Vec3& point : extruder.elements().points) {
      if (slab.depth(point) > 1e-5)
        bad_input(
            "{}: the model reaches past this wall, at {}. The layers need all the space beyond it; lengthen "
            "the part that ends there.",
            where, mesh.unit.text(point));
    }
    Eigen::AlignedBox1d indices;
    for (const Extruder::Side& side : wall) {
      const Boundary& other = description.boundaries[open.boundaries[side.facet]];
      if (layers_at(other, slab.normal, where) != slab.layers || other.type != boundary.type)
        bad_input("{}: the wall at {} has two kinds of layers. Give its parts the same.", where,
                  mesh.unit.text(side.centre));
      indices.extend(Eigen::Matrix<double, 1, 1>(refractive_index(media[medium_of[side.cell]])));
    }
    // Each layer then takes about 0.65 nepers from a wave, which balances what the far end reflects against
    // what the grading does.
    slab.rate = (slab.mur ? 1 : 2.9) * c0 * slab.layers /
                (slab.thickness * std::sqrt(indices.min()[0] * indices.max()[0]));
    slab.shift = slab.mur ? 0 : 0.5 * pi * lowest_frequency(description.frequency);
    pml_regions.push_back(slab);

    const int layers = last_cell ? 1 : slab.layers;
    for (const Extruder::Source& source : extruder.extrude(wall, slab.normal * slab.thickness / layers,
                                                           layers, ending_surfaces(description, mesh)))
      medium_of.add(int{medium_of[source.cell]});
  }
  mesh = std::move(extruder).finish();
  return pml_regions;
}

}  // namespace barywave
