// Makes the idealised version of a domain with lossy metal, in which that metal is a perfect conductor. Port
// modes, probes and the correction of sharp edges are computed on it.
#pragma once

#include <optional>

#include "hodge/domain.hpp"

namespace barywave {

/// Cuts the mesh along the sheets that conduct well, and makes both of their sides perfect metal. Existing
/// edges and faces keep their numbers. Returns the domain as it was before, or nothing if it has no such
/// sheets and so is unchanged.
std::optional<Domain> make_conductors_ideal(Domain& domain);

}  // namespace barywave
