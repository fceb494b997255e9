// A coarse triangulation of the metal and the outer walls of an assembly, from which its gaps are measured.
// Lengths are in the model's unit.
#pragma once

#include "geometry/shapes/solid_fragments.hpp"
#include "geometry/sizing/sizing.hpp"

namespace barywave {

/// What a piece of metal belongs to.
struct MetalKind {
  int conductor = -1;  ///< the same for all metal that is joined; -1 for an outer wall
  bool is_sheet = false;
  bool is_board = false;
};

struct MetalTriangle {
  std::array<Vec3, 3> corners;
  Vec3 normal;  ///< points into the fields; for a sheet, to either side
  MetalKind kind;
};

/// A straight piece of the rim of a sheet, or of a convex edge of a solid.
struct MetalEdge {
  Segment3d segment;
  Vec3 outward;  ///< the unit vector that points straight away from the metal
  MetalKind kind;
};

struct MetalSurface {
  std::vector<MetalTriangle> triangles;
  std::vector<MetalEdge> edges;
  int ground = -1;  ///< the conductor with the largest area, if there are several
};

/// Meshes the model's surfaces with the sizes that Gmsh has been given, and clears that mesh again.
MetalSurface survey_metal(const std::vector<Body>& bodies, const BodyIndices& board,
                          const SolidFragments& fragments, const CellSizer& sizer);

}  // namespace barywave
