// Closes the corner where the faces of two wave ports meet, as at a bend whose ports fill two sides of a box.
//
// Each port stands for a line that continues beyond its face. The shields of the two lines would meet in that
// corner, so it is metal. Otherwise each face would have a magnetic wall on one side, and guide false modes.
#pragma once

#include <vector>

#include "barywave/model/case.hpp"
#include "grid/grid.hpp"
#include "hodge/domain.hpp"

namespace barywave {

/// The edges of such corners. A corner between two different conductors, such as parallel plates, stays open.
std::vector<Edge> port_corner_edges(const Domain& domain, const std::vector<Port>& ports);

/// Makes the grid's edges along these edges of the mesh metal.
void close_port_corners(const Mesh& mesh, const std::vector<Edge>& corner_edges, Grid& grid);

}  // namespace barywave
