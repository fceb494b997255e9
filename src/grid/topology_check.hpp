#pragma once

#include <map>
#include "grid/boundary_triangles.hpp"

namespace barywave {

/// What the grid follows only roughly, each with one place where it does.
using GridWarnings = std::map<std::string, Vec3>;

/// Adds a doubt if a flat sheet has a slanted or curved rim, for a grid that is not conformal.
void doubt_staircased_rims(const std::vector<BoundaryTriangle>& skin, GridWarnings& grid_warnings);

/// Throws an InputError, starting with `where`, if the grid has lost or moved metal or has joined two
/// conductors. Returns warnings of the `grid_warnings`, and of its own.
std::vector<std::string> check_topology(const Grid& grid, const Domain& domain,
                                        const std::vector<BoundaryTriangle>& skin, GridWarnings grid_warnings,
                                        const std::string& where);

/// For each node of the grid that is on metal, by its id, the number of its conductor.
std::unordered_map<int, int> grid_conductors(const Grid& grid);

}  // namespace barywave
