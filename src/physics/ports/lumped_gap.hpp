// Connects a lumped port or part to the fields: finds the gap that its surface spans between conductors, and
// the stencil that reads the voltage across that gap and spreads a current over it.
#pragma once

#include "physics/space/space.hpp"

namespace barywave {

struct LumpedGap {
  /// The voltage across the gap. For the two slots of a coplanar line, it is the mean (V1 + V2) / 2 of the
  /// strip's voltages against the two grounds.
  Stencil voltage;
  /// For two slots only, (V1 - V2) / 2. An impedance Z on both stencils is the same as 2 Z across each slot.
  std::optional<Stencil> imbalance{};
  std::vector<std::string> notes{};
  std::vector<std::string> warnings{};
};

/// `surface` is a surface of the mesh, or the gap of a thin wire. Only its faces that do not lie on metal
/// count. The end that `direction` points to is the positive one; with two slots, the strip between them is.
/// Throws an InputError that starts with `where` unless the gap leads from one conductor to another.
LumpedGap lumped_gap(const Space& space, const GroupName& surface, const Triple& direction,
                     const std::string& where);

}  // namespace barywave
