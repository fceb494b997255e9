// The port of the type `lumped`: a uniform current across a gap between two conductors. lumped_gap.hpp finds
// that gap, and port_kinds.hpp describes the arguments.
#pragma once

#include "physics/ports/port_kinds.hpp"

namespace barywave {

/// The mode's impedance is the port's own, which is 50 ohms unless the case gives it.
PortMode lumped_port_mode(const Space& space, const Port& port, const Band& band, const std::string& where);

/// Returns an empty text, since the impedance says all that there is to say.
std::string describe_lumped_mode(const PortMode& mode, const LengthUnit& unit);

}  // namespace barywave
