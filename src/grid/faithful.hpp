#pragma once

#include "grid/skin.hpp"

namespace barywave {

/// Throws an InputError, starting with `where`, if the grid has lost or moved metal or has joined two conductors.
/// Returns warnings of what it follows only roughly.
std::vector<std::string> check_faithful(const Grid& grid, const Domain& domain, const std::vector<Facet>& skin, const std::string& where);

/// For each node of the grid that is on metal, by its id, the number of its conductor.
std::unordered_map<int, int> grid_conductors(const Grid& grid);

}  // namespace barywave
