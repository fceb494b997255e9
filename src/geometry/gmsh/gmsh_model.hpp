#pragma once

#include "mesh/refine.hpp"

/// Reading the model of the open GmshSession.
namespace barywave {

/// The mesh's cells with all their nodes, of any order.
struct CurvedCells {
  Table<Cell, int> types;  ///< Gmsh's element types
  Adjacency<Cell, Node> nodes;
  Table<Node, Vec3> points;
  int order = 1;

  /// A `Placement` through the cells' shape functions.
  std::vector<Vec3> place(const std::vector<ReferencePoint>& where) const;
};

struct GmshMesh {
  Elements elements;  ///< each facet's patch id is its surface's tag
  CurvedCells curved;
  int volumes_left_out = 0;
  double metres_per_model_unit = 1;
};

struct ReadOptions {
  std::string origin;
  LengthUnit unit;
  bool grouped_volumes_only = false;  ///< where there are any, as when Gmsh saves a mesh
  bool entities_are_groups = false;   ///< the file was read with its two tags switched
  double scale = 1;                   ///< Mesh.ScalingFactor, which Gmsh applies when it saves a mesh
};

GmshMesh read_gmsh_mesh(const ReadOptions& options);

/// Whether some surface or volume is in two physical groups.
bool groups_share_entities();

}  // namespace barywave
