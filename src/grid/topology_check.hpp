// Checks that the grid has the same conductors as the model, and warns of surfaces that it only approximates.
#pragma once

#include <map>

#include "grid/boundary_triangles.hpp"

namespace barywave {

/// Descriptions of what the grid only approximates, each with one point where that happens.
using GridWarnings = std::map<std::string, Vec3>;

/// Adds a warning if a flat sheet has a slanted or curved rim. It is for a grid that is not conformal.
void warn_of_staircased_rims(const std::vector<BoundaryTriangle>& triangles, GridWarnings& grid_warnings);

/// Throws an InputError, starting with `where`, if the grid has lost or moved metal, has joined two
/// conductors or has broken one. Returns the messages for `grid_warnings` and for the surfaces that become
/// staircases.
std::vector<std::string> check_topology(const Grid& grid, const Domain& domain,
                                        const std::vector<BoundaryTriangle>& triangles,
                                        GridWarnings grid_warnings, const std::string& where);

/// For each node of the grid that is on metal, by its id, a number that identifies its connected conductor.
std::unordered_map<int, int> grid_conductors(const Grid& grid);

}  // namespace barywave
