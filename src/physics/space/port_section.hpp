#pragma once

#include "hodge/domain.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// A section that knows only its direction and its filling. Throws an InputError unless the faces are outer
/// ones in one plane.
PortSection bare_section(const Domain& domain, const std::vector<Face>& faces, const std::string& where);

/// Extrudes the faces into one layer of cells and takes the static operators from that layer's 3-D ones, so
/// that on an extruded mesh a port's mode is exactly the one that the engine carries.
PortSection section_of(const Domain& domain, const std::vector<Face>& faces, const std::string& where);

}  // namespace barywave
