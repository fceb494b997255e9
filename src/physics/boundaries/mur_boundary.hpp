// The boundary of the type `mur`: Mur's absorbing boundary condition (Mur 1981). The first order is the same
// as an `absorbing` wall. The second order is built as a single layer of stretched coordinates, on the Yee
// grid only.
#pragma once

#include "physics/boundaries/boundary_kinds.hpp"

namespace barywave {

/// Applies a boundary of the first order. It does nothing for the second order.
AdmittanceReport add_mur_admittance(const Boundary& boundary, const std::vector<Face>& faces,
                                    const Band& band, const std::string& where, Domain& domain);

/// The layer of a boundary of the second order.
StretchedLayerRules mur_layer_rules();

}  // namespace barywave
