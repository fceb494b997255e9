// The sign convention of waveguide ports that give no `direction`.
#pragma once

#include "physics/ports/port.hpp"

namespace barywave {

/// Gives each such port the sign of a port whose sign is already fixed, carried through the bend between
/// them, so that the phase of a transmission does not depend on how the model is turned. Ports with a
/// `direction` are fixed first, and then the others in their order. `modes` has one entry for each port.
void align_waveguide_signs(const std::vector<Port>& ports, std::vector<PortMode>& modes);

}  // namespace barywave
