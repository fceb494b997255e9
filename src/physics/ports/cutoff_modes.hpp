// The modes of a port's cross-section at their cutoffs. There every mode is TE or TM, even in a guide with
// several materials.
#pragma once

#include <optional>
#include <vector>

#include "physics/space/space.hpp"

namespace barywave {

/// A mode's cutoff and its transverse field. The vectors have one entry for each edge of the cross-section.
struct GuideMode {
  double omega = 0;  ///< the cutoff, in rad/s
  bool te = true;    ///< TE, or else TM
  Vector e;          ///< voltages along the edges
  Vector d;          ///< electric fluxes through their duals
};

/// The `count` lowest TE modes and the `count` lowest TM modes, or fewer on a coarse mesh. Returns nothing if
/// the search does not converge to the relative `tolerance`.
std::optional<std::vector<GuideMode>> cutoff_modes(const PortSection& section, int count, double tolerance);

Box box_around(const Submesh& outline);

}  // namespace barywave
