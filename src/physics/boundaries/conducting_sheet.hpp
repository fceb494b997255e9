// The boundary of the type `sheet`: lossy metal of a given conductivity and thickness, modelled by a surface
// admittance that includes the skin effect and surface roughness.
#pragma once

#include "physics/boundaries/boundary_kinds.hpp"

namespace barywave {

/// Fits passive RL networks to the metal's admittance over the band, and assigns them to the faces. Reports
/// each fit, and warns of a poor one.
AdmittanceReport add_conducting_sheet(const Boundary& boundary, const std::vector<Face>& faces,
                                      const Band& band, const std::string& where, Domain& domain);

}  // namespace barywave
