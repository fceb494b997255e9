// The unstructured primary mesh: its nodes, edges, faces and cells, and how they are connected.
#pragma once

#include <functional>
#include <unordered_map>

#include "mesh/elements.hpp"

namespace barywave {

/// The polyhedral primary mesh.
///
/// Orientation: an edge runs from its first node to its second. A face's normal follows its node loop by the
/// right-hand rule and points out of its first cell. A sign is +1 where an edge runs along a face's loop, and
/// where a face's normal points out of a cell.
struct Mesh {
  std::string origin;  ///< the file that it came from, for messages
  LengthUnit unit;     ///< in which messages give positions

  Table<Node, Vec3> points;  ///< in metres
  Table<Edge, std::array<Node, 2>> edge_nodes;
  Adjacency<Face, Node> face_nodes;
  Adjacency<Face, Signed<Edge>> face_edges;     ///< the k-th joins the loop's nodes k and k + 1
  Table<Face, std::array<Cell, 2>> face_cells;  ///< the second is `none` on the boundary
  Table<Cell, Shape> shapes;
  Adjacency<Cell, Node> cell_nodes;
  Adjacency<Cell, Signed<Face>> cell_faces;
  Adjacency<Node, Cell> node_cells;

  std::vector<Group<Cell>> regions;
  /// A member is `Face::none` if the mesh file has a surface element that is not a face of any cell.
  std::vector<Group<Face>> surfaces;
  /// The surface of the model that each face lies on, for the faces where that is known.
  std::unordered_map<Face, SurfacePatch> patches;
  bool patches_from_cad = false;       ///< as in `Elements`
  bool allows_tangled_cells = false;   ///< as in `Elements`
  std::vector<ThinSolid> thin_solids;  ///< as in `Elements`
  /// For each node that `cut_along` made, the node that it is a copy of.
  std::unordered_map<Node, Node> copied_from;

  IdRange<Node> nodes() const { return points.ids(); }
  IdRange<Edge> edges() const { return edge_nodes.ids(); }
  IdRange<Face> faces() const { return face_cells.ids(); }
  IdRange<Cell> cells() const { return shapes.ids(); }

  bool on_boundary(Face face) const { return face_cells[face][1] == Cell::none; }
  /// The cell on the other side of a face from `cell`; `none` on the boundary.
  Cell across(Face face, Cell cell) const { return face_cells[face][face_cells[face][0] == cell ? 1 : 0]; }
  /// The vector from the first node of an edge to its second.
  Vec3 vector(Edge edge) const { return points[edge_nodes[edge][1]] - points[edge_nodes[edge][0]]; }
  Vec3 middle(Edge edge) const { return (points[edge_nodes[edge][1]] + points[edge_nodes[edge][0]]) / 2; }
  /// The bounding box of the whole mesh, or of one cell.
  Box bounds() const;
  Box bounds(Cell cell) const;
};

/// Derives the edges and faces of the elements, and renumbers everything so that neighbours are close in
/// memory. Unused nodes are dropped. `new_cells`, if given, receives the id in the mesh of each cell of the
/// elements.
Mesh build_mesh(Elements elements, Table<Cell, Cell>* new_cells = nullptr);

/// Appends a cell of the mesh to `elements`, with each node replaced by `rename(node)`.
Cell copy_cell(const Mesh& mesh, Cell cell, const std::function<Node(Node)>& rename, Elements& elements);

/// The inverse of `build_mesh`. Nodes and cells keep their ids. `faces`, if given, receives the face that
/// each facet was made from.
Elements elements_of(const Mesh& mesh, std::vector<Face>* faces = nullptr);

/// Fills `node_cells` from `cell_nodes`.
void link_nodes_to_cells(Mesh& mesh);

/// The edges of a cell, sorted by the positions of their nodes in the cell's node list. The sign is +1 for an
/// edge that runs from the earlier node to the later. So all cells of one standard shape list their edges
/// alike.
std::vector<Signed<Edge>> edges_of(const Mesh& mesh, Cell cell);

/// The node loop of one of a cell's faces, anticlockwise seen from outside that cell.
std::vector<Node> outward_loop(const Mesh& mesh, Signed<Face> face);

}  // namespace barywave
