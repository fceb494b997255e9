// Terminates the low modes of a port's face that no port describes.
//
// To such a mode the face would be a magnetic wall, which traps resonances that a real, longer line does not
// have. Each mode therefore gets a small passive network, close to the admittance of the line's continuation:
// it is reactive below the cutoff, and absorbs above it.
#pragma once

#include <vector>

#include "core/admittance.hpp"
#include "physics/ports/port.hpp"

namespace barywave {

struct HigherMode {
  double cutoff = 0;  ///< in hertz
  Vector weights;     ///< on the edges of the cross-section
  Stencil stencil;    ///< with those weights
  Admittance termination;
};

/// The modes whose cutoffs lie below about twice the top of the band, the lowest first. They are made
/// orthogonal to the modes of the `ports`.
std::vector<HigherMode> higher_modes_of(const PortSection& section, const std::vector<const PortMode*>& ports,
                                        const Band& band);

}  // namespace barywave
