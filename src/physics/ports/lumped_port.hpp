// The port of the type `lumped`: a uniform current across a gap between two conductors. Lumped R, L and C
// parts connect to the fields in the same way. port_kinds.hpp describes the arguments.
#pragma once

#include "physics/ports/port_kinds.hpp"

namespace barywave {

/// The stencil that reads the voltage across a gap, and spreads a current over it. `surface` is a surface of
/// the mesh, or the gap of a thin wire. The end that `direction` points to is the positive one. Throws an
/// InputError that starts with `where` unless the gap leads from one conductor to another.
Stencil lumped_stencil(const Space& space, const GroupName& surface, const Triple& direction,
                       const std::string& where);

/// The mode's impedance is the port's own, which is 50 ohms unless the case gives it.
PortMode lumped_port_mode(const Space& space, const Port& port, const Band& band, const std::string& where);

/// Returns an empty text, since the impedance says all that there is to say.
std::string describe_lumped_mode(const PortMode& mode, const LengthUnit& unit);

}  // namespace barywave
