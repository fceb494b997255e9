// The sharp-edge correction on the Yee grid, for edges and wires that lie on the grid's lines.
#pragma once

#include "grid/grid.hpp"
#include "physics/singular_edges/edge_correction.hpp"

namespace barywave {

/// On brick cells the DSI scheme is Yee's scheme. So the grid's cells near sharp edges are copied into a mesh
/// and corrected as any mesh is, and their new media are copied back. `source` is the mesh from which the
/// grid was made, and `ignored` applies to its faces.
EdgeCorrection correct_grid_edges(const Domain& source, const FaceFilter& ignored, Grid& grid);

}  // namespace barywave
