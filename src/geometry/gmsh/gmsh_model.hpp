// Copies the mesh of the open GmshSession's model, with its physical groups, into our own structures.
#pragma once

#include <map>

#include "mesh/refine.hpp"

namespace barywave {

/// The mesh's cells with all their nodes, including those on the edges and faces of cells of higher order.
struct CurvedCells {
  Table<Cell, int> types;  ///< Gmsh's element types
  Adjacency<Cell, Node> nodes;
  Table<Node, Vec3> points;  ///< in metres
  int order = 1;             ///< the highest polynomial order of any cell

  /// Maps points of the reference cells into space, through the cells' Lagrange shape functions. It serves as
  /// the `Placement` for refinement.
  std::vector<Vec3> place(const std::vector<ReferencePoint>& where) const;
};

struct GmshMesh {
  Elements elements;  ///< each facet's patch id is its surface's tag
  CurvedCells curved;
  int volumes_left_out = 0;  ///< because they are in no physical group
  double metres_per_model_unit = 1;
  std::map<int, double> smooth_angles{};  ///< see `join_tangent_patches`
};

struct ReadOptions {
  std::string origin;  ///< the file, for messages
  LengthUnit unit;     ///< of the model's coordinates
  /// If any volume is in a physical group, leave out those that are in none, as Gmsh does when it saves a
  /// mesh.
  bool grouped_volumes_only = false;
  /// The file was read with Mesh.SwitchElementTags, so each entity's tag is the number of a physical group.
  bool entities_are_groups = false;
  double scale = 1;  ///< Mesh.ScalingFactor, which Gmsh applies when it saves a mesh
};

/// Throws an InputError for nodes that are not finite, unusable cells, or a mesh with partitions missing.
GmshMesh read_gmsh_mesh(const ReadOptions& options);

/// Whether some surface or volume is in two physical groups.
bool groups_share_entities();

}  // namespace barywave
