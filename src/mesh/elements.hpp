#pragma once

#include <string>

#include "barywave/core/error.hpp"
#include "core/archive.hpp"
#include "core/ids.hpp"
#include "core/units.hpp"

namespace barywave {

/// A mesh that is whole, but on whose cells no field can be reconstructed.
class TangledMesh : public InputError {
 public:
  using InputError::InputError;
};

/// The standard shapes list their nodes in Gmsh's order.
enum class Shape : std::uint8_t { tetrahedron, pyramid, prism, hexahedron, polyhedron };

/// A standard shape's faces as loops of its nodes, anticlockwise seen from outside.
const std::vector<std::vector<int>>& faces_of(Shape shape);

std::string plural_name(Shape shape);

template <class Id>
struct Group {
  std::string name;  ///< may be empty
  int number = 0;
  std::vector<Id> members;

  std::string label() const { return name.empty() ? std::to_string(number) : name; }
  void serialize(Archive& archive) { archive(name, number, members); }
};

/// The group with this name, or else this number. Null where there is none, or it is empty.
template <class Id>
const Group<Id>* look_up(const std::vector<Group<Id>>& groups, const std::string& name) {
  const auto number_of = [](const Group<Id>& group) { return std::to_string(group.number); };
  auto found = std::ranges::find(groups, name, &Group<Id>::name);
  if (found == groups.end()) found = std::ranges::find(groups, name, number_of);
  if (found == groups.end() || found->members.empty() || name.empty()) return nullptr;
  return &*found;
}

/// A piece of the model's surface. Where two patches meet, the drawn surface may have a crease.
struct SurfacePatch {
  int id = -1;
  bool flat = false;

  void serialize(Archive& archive) { archive(id, flat); }
};

/// A mesh as files hold it: cells and tagged facets by their nodes, with no edges or faces yet.
struct Elements {
  std::string origin;  ///< the file, for messages
  LengthUnit unit;
  Table<Node, Vec3> points;  ///< metres

  Table<Cell, Shape> shapes;
  Adjacency<Cell, Node> cell_nodes;
  /// The outward face loops of general polyhedra, and which of them bound each cell. Empty without any.
  Adjacency<int, Node> loops;
  Adjacency<Cell, int> cell_loops;

  Adjacency<int, Node> facets;
  std::vector<SurfacePatch> facet_patches;  ///< empty, or one for each facet
  bool patches_from_cad = false;  ///< then each patch is known to be smooth, however coarse its facets

  std::vector<Group<Cell>> regions;
  std::vector<Group<int>> surfaces;  ///< of facets
  bool may_tangle = false;           ///< for a grid, which needs only the surfaces

  /// All but its origin and its unit.
  void serialize(Archive& archive) {
    archive(points, shapes, cell_nodes, loops, cell_loops, facets, facet_patches, patches_from_cad, regions,
            surfaces);
  }

  Cell add(Shape shape, std::span<const Node> nodes);
  Cell add_polyhedron(const std::vector<std::vector<Node>>& faces);
  /// A cell between two loops. Its first face is `base`, which must be anticlockwise seen from outside the
  /// cell.
  Cell add_column(const std::vector<Node>& base, const std::vector<Node>& top);

  /// Calls `visit(loop)` for each face of a cell.
  template <class Visit>
  void for_each_face(Cell cell, const Visit& visit) const {
    if (shapes[cell] == Shape::polyhedron) {
      for (const int loop : cell_loops[cell]) visit(loops[loop]);
      return;
    }
    const auto nodes = cell_nodes[cell];
    for (const std::vector<int>& face : faces_of(shapes[cell])) {
      std::array<Node, 4> loop{};
      for (std::size_t k = 0; k < face.size(); ++k) loop[k] = nodes[face[k]];
      visit(std::span<const Node>(loop.data(), face.size()));
    }
  }
};

/// Turns every cell that is inside out, so that its faces point outwards.
void orient_cells(Elements& elements);

}  // namespace barywave
