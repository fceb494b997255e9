// Finds the loss of the current that crowds towards the free edges (the rims) of the lossy sheets in a mesh.
#pragma once

#include "hodge/domain.hpp"

namespace barywave {

/// For each mesh edge on the free edge of an interior sheet, the factor by which current crowding multiplies
/// the sheet's impedance there. An edge is free if no other sheet face or boundary face meets it.
std::unordered_map<Edge, double> current_crowding_factors(const Domain& domain);

}  // namespace barywave
