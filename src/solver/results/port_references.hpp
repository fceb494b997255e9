// Chooses the impedances to which S is referred. The ports of one line differ slightly because their meshes
// do, so ports within 1 % of each other share one reference, and their Touchstone file stays version 1.
#pragma once

#include "barywave/analysis/results.hpp"
#include "barywave/model/case.hpp"

namespace barywave {

/// Each group lists the indices of ports that share a reference.
using PortGroups = std::vector<std::vector<int>>;

/// Groups the ports whose reference impedances are within 1 % of each other. Here and below, `settings` are
/// the ports as the case gives them.
PortGroups nearly_equal_ports(const std::vector<Port>& settings, const std::vector<PortResult>& ports);

/// The ports, with the references that these groups give them. A port that has the key `reference` keeps it.
/// Waveguide ports that follow their modes share only the nominal value, that of the band's centre.
std::vector<PortResult> with_shared_references(const std::vector<Port>& settings,
                                               std::vector<PortResult> ports, const PortGroups& groups);

/// Renormalises S to the shared references. Returns notes that say what was changed.
std::vector<std::string> share_references(const std::vector<Port>& settings, Results& results);

}  // namespace barywave
