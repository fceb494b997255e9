// Checks that a mesh or grid, whoever made it, is fine enough for its ports and for the gaps between its
// conductors.
#pragma once

#include "barywave/analysis/results.hpp"
#include "physics/ports/port.hpp"

namespace barywave {

/// A port's mode solved again on a much finer 2-D mesh. Nothing for a lumped port, which has no
/// cross-section.
std::optional<RefinedPortMode> refine_port_mode(const Domain& model, const Port& port, const PortMode& mode,
                                                const Band& band);

/// A warning where the engine's mode is over 1 % from the refined one.
std::optional<std::string> coarse_port_warning(const Port& port, const PortMode& mode,
                                               const RefinedPortMode& refined);

/// A warning where a single cell spans the gap between two conductors. It names the narrowest such gap.
std::optional<std::string> unresolved_gap_warning(const Space& space);

}  // namespace barywave
