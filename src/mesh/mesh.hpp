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
  std::string origin;
  LengthUnit unit;

  Table<Node, Vec3> points;
  Table<Edge, std::array<Node, 2>> edge_nodes;
  Adjacency<Face, Node> face_nodes;
  Adjacency<Face, Signed<Edge>> face_edges;     ///< the k-th joins the loop's nodes k and k + 1
  Table<Face, std::array<Cell, 2>> face_cells;  ///< the second is `none` on the boundary
  Table<Cell, Shape> shapes;
  Adjacency<Cell, Node> cell_nodes;
  Adjacency<Cell, Signed<Face>> cell_faces;
  Adjacency<Node, Cell> node_cells;

  std::vector<Group<Cell>> regions;
  std::vector<Group<Face>> surfaces;
  std::unordered_map<Face, SurfacePatch> patches;
  bool patches_from_cad = false;
  bool may_tangle = false;
  /// For each node that `cut_along` made, the node that it is a copy of.
  std::unordered_map<Node, Node> copied_from;

  IdRange<Node> nodes() const { return points.ids(); }
  IdRange<Edge> edges() const { return edge_nodes.ids(); }
  IdRange<Face> faces() const { return face_cells.ids(); }
  IdRange<Cell> cells() const { return shapes.ids(); }

  bool on_boundary(Face face) const { return face_cells[face][1] == Cell::none; }
  Cell across(Face face, Cell cell) const { return face_cells[face][face_cells[face][0] == cell ? 1 : 0]; }
  Vec3 vector(Edge edge) const { return points[edge_nodes[edge][1]] - points[edge_nodes[edge][0]]; }
  Vec3 middle(Edge edge) const { return (points[edge_nodes[edge][1]] + points[edge_nodes[edge][0]]) / 2; }
  Box bounds() const;
  Box bounds(Cell cell) const;
};

/// Finds the edges and faces, with everything numbered for locality. Unused nodes are dropped.
/// `new_cells`, where given, receives the cell that each of the elements' cells became.
Mesh build_mesh(Elements elements, Table<Cell, Cell>* new_cells = nullptr);

/// Adds one of a mesh's cells to `elements`, with its nodes as `rename` calls them.
Cell copy_cell(const Mesh& mesh, Cell cell, const std::function<Node(Node)>& rename, Elements& elements);

/// What `build_mesh` would make this mesh from. Nodes and cells keep their numbers, and facet k is
/// `faces[k]`.
Elements elements_of(const Mesh& mesh, std::vector<Face>* faces = nullptr);

/// Fills `node_cells` from `cell_nodes`.
void link_nodes_to_cells(Mesh& mesh);

/// A cell's edges. Cells of one standard shape list and orient theirs alike.
std::vector<Signed<Edge>> edges_of(const Mesh& mesh, Cell cell);

/// The node loop of one of a cell's faces, anticlockwise seen from outside that cell.
std::vector<Node> outward_loop(const Mesh& mesh, Signed<Face> face);

}  // namespace barywave
