// Solves the cross-sections of a case's wave ports, without setting up an engine: `barywave modes`.
#pragma once

#include "analysis/line_modes.hpp"
#include "barywave/study/run.hpp"

namespace barywave {

/// Also writes summary.json, modes.csv and report.html, if `options.out` is set. Throws an InputError if the
/// case has no wave port, or one that cannot work.
ModeResults solve_port_modes(const Case& description, const RunOptions& options);

}  // namespace barywave
