// A mesh in the form in which mesh files store it: points, cells given by their nodes, and named groups.
// `build_mesh` (mesh.hpp) derives the edges and faces that the solver needs from it.
#pragma once

#include <string>

#include "barywave/core/error.hpp"
#include "core/archive.hpp"
#include "core/ids.hpp"
#include "core/units.hpp"

namespace barywave {

/// The error for a mesh with flattened or inverted cells, in which the fields cannot be reconstructed.
class TangledMesh : public InputError {
 public:
  using InputError::InputError;
};

/// The shape of a cell. All but the general polyhedron are standard shapes, whose nodes are in Gmsh's order.
enum class Shape : std::uint8_t { tetrahedron, pyramid, prism, hexahedron, polyhedron };

/// The faces of a standard shape. Each is a loop of positions in the cell's node list, anticlockwise seen
/// from outside the cell.
const std::vector<std::vector<int>>& faces_of(Shape shape);

/// For example "tetrahedra", for messages.
std::string plural_name(Shape shape);

/// A set of cells or faces that a case can refer to by name or by number: a physical group in Gmsh.
template <class Id>
struct Group {
  std::string name;  ///< may be empty
  int number = 0;
  std::vector<Id> members;

  std::string label() const { return name.empty() ? std::to_string(number) : name; }
  void serialize(Archive& archive) { archive(name, number, members); }
};

/// The group with this name, or failing that, with this number. Null if there is none or it has no members.
template <class Id>
const Group<Id>* look_up(const std::vector<Group<Id>>& groups, const std::string& name) {
  const auto number_of = [](const Group<Id>& group) { return std::to_string(group.number); };
  auto found = std::ranges::find(groups, name, &Group<Id>::name);
  if (found == groups.end()) found = std::ranges::find(groups, name, number_of);
  if (found == groups.end() || found->members.empty() || name.empty()) return nullptr;
  return &*found;
}

/// Identifies one of the surfaces that make up the model's geometry, and says whether it is a plane. The
/// model may have a sharp edge where two patches meet.
struct SurfacePatch {
  int id = -1;
  bool flat = false;

  void serialize(Archive& archive) { archive(id, flat); }
};

/// A solid that is too thin to be worth cells of its own, such as copper foil or solder mask. It is a prism
/// along z. Thin metal is a sheet in the mesh, and a thin dielectric is absent from it. Lengths are in
/// metres.
struct ThinSolid {
  std::string name;
  bool metal = false;
  double bottom = 0;
  double top = 0;
  std::vector<Vec3> outline;  ///< pairs of points, the ends of the segments that bound its footprint

  void serialize(Archive& archive) { archive(name, metal, bottom, top, outline); }
};

/// The cells of a mesh and its facets, both given by their nodes. A facet is a surface element: a polygon
/// that marks a face of a cell as part of a surface group or patch.
struct Elements {
  std::string origin;        ///< the file, for messages
  LengthUnit unit;           ///< in which messages give positions
  Table<Node, Vec3> points;  ///< metres

  Table<Cell, Shape> shapes;
  Adjacency<Cell, Node> cell_nodes;
  /// The faces of general polyhedra: their node loops, anticlockwise seen from outside, and the loops that
  /// bound each cell. Both are empty if the mesh has only standard shapes.
  Adjacency<int, Node> loops;
  Adjacency<Cell, int> cell_loops;

  Adjacency<int, Node> facets;
  std::vector<SurfacePatch> facet_patches;  ///< empty, or one for each facet
  /// Whether the patches are CAD surfaces. Each is then known to be smooth, however coarse its facets are.
  bool patches_from_cad = false;

  std::vector<Group<Cell>> regions;
  std::vector<Group<int>> surfaces;  ///< their members are indices into `facets`
  /// Whether tangled cells are accepted. They are when the mesh only supplies the surfaces for a Yee grid.
  bool allows_tangled_cells = false;

  std::vector<ThinSolid> thin_solids;  ///< where they overlap, the later one holds

  /// Stores everything except `origin`, `unit`, `allows_tangled_cells` and `thin_solids`.
  void serialize(Archive& archive) {
    archive(points, shapes, cell_nodes, loops, cell_loops, facets, facet_patches, patches_from_cad, regions,
            surfaces);
  }

  /// Appends a cell of a standard shape.
  Cell add(Shape shape, std::span<const Node> nodes);
  /// Appends a general polyhedron, given by the node loops of its faces, anticlockwise seen from outside.
  Cell add_polyhedron(const std::vector<std::vector<Node>>& faces);
  /// Appends the prism, hexahedron or polyhedron between two polygons, joining base[k] to top[k]. Its first
  /// face is `base`, which must be anticlockwise seen from outside the cell.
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

/// Reorders the nodes of every cell that is inside out, so that the normals of its faces point outwards.
void orient_cells(Elements& elements);

}  // namespace barywave
