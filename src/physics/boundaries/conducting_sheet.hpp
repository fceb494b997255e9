// The boundary of the type `sheet`: lossy metal of a given conductivity and thickness, modelled by a surface
// admittance that includes the skin effect.
#pragma once

#include "physics/boundaries/boundary_kinds.hpp"

namespace barywave {

/// Fits passive RL networks to the metal's admittance over the band, and assigns them to the faces. Returns a
/// line for `check` on each fit.
std::vector<std::string> add_conducting_sheet(const Boundary& boundary, const std::vector<Face>& faces,
                                              const Band& band, const std::string& where, Domain& domain);

}  // namespace barywave
