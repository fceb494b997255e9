#pragma once

#include "barywave/analysis/results.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// Takes S from the ports' terminations to their references and planes, and measures its passivity and
/// reciprocity.
void finish_scattering(const Case& description, const Instrumentation& rig, Results& results);

/// The TDR profile from a port's own drive; no values where the pulse has no DC.
Signal reflectometry(const Recording& recording);

}  // namespace barywave
