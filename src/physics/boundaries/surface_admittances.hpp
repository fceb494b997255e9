// Applies the boundaries that act as a surface admittance on faces of the mesh: lossy metal and first-order
// absorbing walls.
#pragma once

#include "hodge/domain.hpp"
#include "model/key_location.hpp"
#include "physics/boundaries/boundary_kinds.hpp"

namespace barywave {

/// Fills `domain.sheets`, and makes perfect contacts where lossy metal meets a TEM port.
AdmittanceReport add_surface_admittances(const std::vector<Boundary>& boundaries,
                                         const std::vector<Port>& ports, const Band& band,
                                         const KeyLocator& locate, Domain& domain);

}  // namespace barywave
