// Fills in the results of the differential pairs: their impedances, differential TDR and mixed-mode S.
#pragma once

#include "solver/time_loop.hpp"

namespace barywave {

/// Sets `results.pairs` and `results.mixed_mode_s`. Call it when S and the ports' reference impedances are
/// final. `runs` are the finished excitations, the ports first. Returns notes for the user.
std::vector<std::string> finish_pairs(const std::vector<PortPair>& pairs,
                                      const std::vector<ExcitationRun>& runs, Results& results);

}  // namespace barywave
