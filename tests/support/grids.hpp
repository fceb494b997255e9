#pragma once

#include "engine/engine.hpp"
#include "grid/fill.hpp"
#include "hodge/assembled.hpp"
#include "support/cases.hpp"

namespace barywave::test {

/// A ball in a closed box of 20 x 16 x 12 mm. Groups: air, ball; walls, skin (the ball's), end (z = 0).
/// With hollow = 1 the ball is left out, and so is metal.
extern const std::string ball_geo;

Grid grid_of(const Case& description);

/// The grid's Yee scheme for the plain Eigen engine.
AssembledOperators plain_operators(const Grid& grid);

}  // namespace barywave::test
