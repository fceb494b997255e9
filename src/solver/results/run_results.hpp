// Fills in the `Results` of a run from its set-up and from each finished excitation.
#pragma once

#include "solver/setup.hpp"
#include "solver/time_loop.hpp"

namespace barywave {

/// What is known before the first time step: the engine, the frequencies, the port modes, notes and warnings.
Results initial_results(const Setup& setup);

/// Adds an excitation's signals, column of S or resonances, and a note or a warning if its fields had not
/// decayed when it ended. Call it for the excitations in order. The flags say whether the case has
/// `solver.steps` and whether it has probes; they choose the warning.
void add_excitation_results(const ExcitationRun& run, bool has_fixed_steps, bool has_probes,
                            Results& results);

/// Gives nearly equal ports one reference impedance, and renormalises S to it. Returns notes for the user.
std::vector<std::string> finish_port_references(const std::vector<Port>& ports, bool writes_files,
                                                Results& results);

}  // namespace barywave
