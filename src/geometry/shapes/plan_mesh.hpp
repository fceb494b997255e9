// The 2-D mesh of a layered model's plan view, which is then extruded through the layers. Lengths are in the
// model's unit.
#pragma once

#include "core/ids.hpp"
#include "geometry/geometry.hpp"
#include "geometry/shapes/plan_view.hpp"
#include "geometry/sizing/local_sizes.hpp"

namespace barywave {

/// Gmsh's numbers for its element types.
inline constexpr int gmsh_line_type = 1;
inline constexpr int gmsh_triangle_type = 2;

struct PlanMesh {
  std::vector<Vec3> points;
  /// The polygons of each surface of the plan view, by its tag, as lists of indices into `points`.
  std::map<int, Adjacency<int, int>> polygons;
  /// The edges along each curve, by its tag.
  std::map<int, std::vector<std::pair<int, int>>> edges;
};

/// Triangles from Gmsh, whose size field must be set. Each will become `layers` prisms.
PlanMesh triangulate_plan(int layers, const MeshRequest& request);

/// The lines of a graded grid along x and along y.
using PlanGridLines = std::array<std::vector<double>, 2>;

/// The rectangles of a grid that has lines along all the curves of the plan view.
PlanMesh rectangles_of_plan(const PlanView& plan, const PlanGridLines& lines);

/// The circles of a polar grid about the origin, and the number of its equal sectors.
struct PolarGridLines {
  std::vector<double> radii;
  int sectors = 0;
};

/// The triangles of a polar grid that has a circle at each curve of the plan view, refined as requested. The
/// disk inside the first circle holds no fields, so one fan of triangles does for it.
PlanMesh polar_triangles_of_plan(const PlanView& plan, const PolarGridLines& grid,
                                 const MeshRequest& request);

}  // namespace barywave
