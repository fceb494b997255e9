// The boundary of the type `absorbing`: the first-order (Silver-Mueller) absorbing boundary condition. It
// works on outer walls of any shape, and reflects nothing at normal incidence.
#pragma once

#include "physics/boundaries/boundary_kinds.hpp"

namespace barywave {

/// Terminates each face in the wave admittance sqrt(eps / mu) of the medium in front of it. Throws an
/// InputError that starts with `where` for a face that is not an outer one. Returns no lines for `check`.
AdmittanceReport add_absorbing_wall(const Boundary& boundary, const std::vector<Face>& faces,
                                    const Band& band, const std::string& where, Domain& domain);

}  // namespace barywave
