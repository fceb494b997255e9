// What the workbench shows of a case before it is run: the mesh, slices through it, the Yee grid, and the
// report of `barywave check`.
#pragma once

#include "barywave/study/run.hpp"
#include "grid/grid.hpp"
#include "mesh/visible_faces.hpp"

namespace barywave {

/// A case that has been meshed, but not set up for an engine.
struct Preview {
  Case description;
  Elements elements;
  VisibleFaces outline;      ///< the faces to draw in a 3-D view
  Table<Cell, int> regions;  ///< the region of each cell
  double meshing_seconds = 0;
};

/// Meshes the case. Throws a RunError if `options.interrupted` asks to stop.
Preview preview(const Case& description, const RunOptions& options);

/// The grid lines that the Yee engine would use, without those of a PML.
GridLines grid_lines_of(const Preview& preview);

/// The cross-sections of the cells that a plane cuts, in metres.
struct Slice {
  std::vector<std::vector<Vec3>> polygons;  ///< one for each cell, with its corners in order around it
  std::vector<int> regions;                 ///< of each polygon
  std::vector<Vec3>
      dual_edges;  ///< pairs of points: from the centre of each cell to the centres of its faces
};

/// The slice at which the coordinate `axis` equals `level`.
Slice slice_of(const Preview& preview, int axis, double level);

struct Inspection {
  std::string text;     ///< what `check` returns
  Vec3 limiting_place;  ///< the position of the cell that limits the time step
};

/// The same as `check`, with the position that the workbench marks. It is defined in check.cpp.
Inspection inspect(const Case& description, const RunOptions& options);

}  // namespace barywave
