#include "physics/pml.hpp"

#include "core/fail.hpp"
#include "mesh/extrude.hpp"
#include "model/keywords.hpp"
#include "physics/fits.hpp"
#include "physics/groups.hpp"
#include "physics/outer_walls.hpp"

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

/// The outer faces of all the boundaries with slabs, and the boundary of each.
struct OpenFaces {
  Group<Face> group;
  std::unordered_map<Face, std::size_t> boundaries;
};

OpenFaces open_faces(const Case& description, const Mesh& mesh, bool untouched) {
  OpenFaces open;
  for (std::size_t i = 0; i < description.boundaries.size(); ++i) {
    const std::string where = place(description, entry_key("boundaries", i) + ".surfaces");
    for (const GroupName& name : has_slabs(description.boundaries[i]) ? description.boundaries[i].surfaces
                                                                      : std::vector<GroupName>()) {
      for (const Face face : find_surface(mesh, name, where).members) {
        if (untouched && !mesh.on_boundary(face))
          bad_input("{}: '{}' is not on the outside, where an absorber must be.", where, name);
        if (!mesh.on_boundary(face) || !open.boundaries.try_emplace(face, i).second) continue;
        if (open.group.members.empty()) open.group.name = name;
        open.group.members.push_back(face);
      }
    }
  }
  return open;
}

}  // namespace

bool has_slabs(const Boundary& boundary) {
  return boundary.type == BoundaryType::pml || (boundary.type == BoundaryType::mur && boundary.order == 2);
}

std::vector<Slab> add_slabs(const Case& description, const std::vector<Medium>& media,
                            Table<Cell, int> medium_of, const LastCell& last_cell, Mesh& mesh) {
  std::vector<Slab> slabs;
  for (OpenFaces open; open = open_faces(description, mesh, slabs.empty()), !open.group.members.empty();) {
    const std::size_t number = open.boundaries[open.group.members[0]];
    const Boundary& boundary = description.boundaries[number];
    const std::string where = place(description, entry_key("boundaries", number));
    if (boundary.type == BoundaryType::mur && !last_cell)
      bad_input(
          "{}.order: on a mesh, Mur's boundary is of the first order. Use order = 1, a pml, or --engine yee.",
          where);
    const Dual dual = barycentric_dual(mesh);
    const std::vector<Face> wall = next_wall(mesh, dual, open.group, where);
    Slab slab{dual.face_areas[wall[0]].normalized()};
    slab.start = slab.normal.dot(dual.face_points[wall[0]]);
    slab.layers = layers_at(boundary, slab.normal, where);
    slab.mur = boundary.type == BoundaryType::mur;
    if (last_cell && slab.normal.cwiseAbs().maxCoeff() < 1 - 1e-9)
      bad_input("{}: on the grid this wall must face along x, y or z. Turn the model, or use --engine dsi.",
                where);
    const double cell = last_cell ? last_cell(slab.normal) : cell_depth_at(mesh, dual, wall);
    slab.thickness = boundary.thickness.value_or(slab.layers * cell);
    for (const Vec3& point : mesh.points) {
      if (slab.depth(point) > 1e-5)
        bad_input(
            "{}: the model reaches past this wall, at {}. The layers need all the space beyond it; lengthen "
            "the part that ends there.",
            where, mesh.unit.text(point));
    }
    Eigen::AlignedBox1d indices;
    for (const Face face : wall) {
      const Boundary& other = description.boundaries[open.boundaries[face]];
      if (layers_at(other, slab.normal, where) != slab.layers || other.type != boundary.type)
        bad_input("{}: the wall at {} has two kinds of layers. Give its parts the same.", where,
                  mesh.unit.text(dual.face_points[face]));
      indices.extend(
          Eigen::Matrix<double, 1, 1>(refractive_index(media[medium_of[mesh.face_cells[face][0]]])));
    }
    // Each layer then takes about 0.65 nepers from a wave, which balances what the far end reflects against
    // what the grading does.
    slab.rate = (slab.mur ? 1 : 2.9) * c0 * slab.layers /
                (slab.thickness * std::sqrt(indices.min()[0] * indices.max()[0]));
    slab.shift = slab.mur ? 0 : 0.5 * pi * lowest_frequency(description.frequency);
    slabs.push_back(slab);

    const int layers = last_cell ? 1 : slab.layers;
    Extrusion extrusion = extrude_outwards(mesh, wall, slab.normal * slab.thickness / layers, layers,
                                           ending_surfaces(description, mesh));
    Table<Cell, int> handed_down;
    for (const Extrusion::Source& source : extrusion.sources) handed_down.add(medium_of[source.cell]);
    medium_of = std::move(handed_down);
    mesh = std::move(extrusion.mesh);
  }
  return slabs;
}

}  // namespace barywave
