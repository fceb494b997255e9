// The port of the type `waveguide`: a wave port for one TE or TM mode of a uniformly filled guide. The mode
// comes from the 2-D eigenvalue problem of the cross-section. port_kinds.hpp describes the arguments.
#pragma once

#include "physics/ports/port_kinds.hpp"

namespace barywave {

/// `port.mode` counts the modes from 1 in the order of their cutoffs, and `port.direction` chooses the
/// polarisation. Throws an InputError unless the mode propagates over the whole band.
PortMode waveguide_port_mode(const Space& space, const PortSection& section, const Port& port,
                             const Band& band, const std::string& where);

FineModeSolution solve_waveguide_mode_finely(SectionMesh&& section, const PortMode& mode, const Band& band);

/// Says whether the mode is TE or TM, and gives its cutoff.
std::string describe_waveguide_mode(const PortMode& mode, const LengthUnit& unit);

}  // namespace barywave
