// Builds the 2-D static operators of a wave port's cross-section on a polyhedral mesh.
#pragma once

#include "hodge/domain.hpp"
#include "physics/space/space.hpp"

namespace barywave {

/// A section with its normal and its material properties, but no operators. Throws an InputError that starts
/// with `where` unless the faces are boundary faces in one plane.
PortSection bare_section(const Domain& domain, const std::vector<Face>& faces, const std::string& where);

/// Extrudes the faces into one layer of cells and takes the static operators from that layer's 3-D operators,
/// so that on an extruded mesh a port's mode is exactly the one that the engine propagates.
PortSection section_of(const Domain& domain, const std::vector<Face>& faces, const std::string& where);

}  // namespace barywave
