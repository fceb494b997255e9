#pragma once

#include "barywave/study/run.hpp"
#include "grid/grid.hpp"
#include "mesh/visible_faces.hpp"

/// What a front needs to show a case before it is run.
namespace barywave {

struct Preview {
  Case description;
  Elements elements;
  VisibleFaces outline;
  Table<Cell, int> regions;
  double meshing_seconds = 0;
};

Preview preview(const Case& description, const RunOptions& options);

/// The Yee engine's, without those of a PML.
GridLines grid_lines_of(const Preview& preview);

/// The cells that a plane cuts.
struct Slice {
  std::vector<std::vector<Vec3>> polygons;
  std::vector<int> regions;
  std::vector<Vec3> dual_edges;  ///< in pairs: from each cell's centre to those of its faces
};

Slice slice_of(const Preview& preview, int axis, double level);

struct Inspection {
  std::string text;     ///< as from `check`
  Vec3 limiting_place;  ///< of the time step
};

Inspection inspect(const Case& description, const RunOptions& options);

}  // namespace barywave
