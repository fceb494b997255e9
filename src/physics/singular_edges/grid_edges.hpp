#pragma once

#include "grid/grid.hpp"
#include "physics/singular_edges/edge_correction.hpp"

namespace barywave {

/// Corrects the sharp edges that lie on a grid's lines. On bricks `dsi` is Yee's scheme, so the cells near
/// those edges are made a mesh, corrected as any mesh is, and their media taken back. `ignored` is of the
/// source's faces.
EdgeCorrection correct_grid_edges(const Domain& source, const FaceFilter& ignored, Grid& grid);

}  // namespace barywave
