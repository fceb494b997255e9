// Test helpers for the Cartesian grid and the Yee engine.
#pragma once

#include "engine/engine.hpp"
#include "grid/fill.hpp"
#include "hodge/assembled.hpp"
#include "support/cases.hpp"

namespace barywave::test {

/// A ball in a closed box of 20 x 16 x 12 mm. Groups: air, ball; walls, skin (the ball's surface), end (z =
/// 0). With hollow = 1 the ball is not meshed, which makes it a perfect conductor.
extern const std::string ball_geo;

/// Meshes the geometry of a case and builds its grid, without PML or corrections for singular edges.
Grid grid_of(const Case& description);

/// The grid's Yee scheme as sparse matrices, for the reference engine that the tuned one is compared with.
AssembledOperators assembled_yee_operators(const Grid& grid);

}  // namespace barywave::test
