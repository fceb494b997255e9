// Post-processing of the ports: renormalisation and de-embedding of the S-parameters, and time-domain
// reflectometry (TDR).
#pragma once

#include "barywave/analysis/results.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// Renormalises `results.s` from the ports' terminations to their reference impedances, and moves the
/// reference planes by each port's `shift`. It also measures the errors in passivity and reciprocity, and
/// warns if they are large beside `settle`, the tolerance of the stop criterion.
void finish_s_parameters(const std::vector<Port>& ports, const Instrumentation& instrumentation,
                         double settle, Results& results);

/// The impedance against the time of the echo, at the port that the recording's excitation drives. It has no
/// values if the pulse has no DC content, or if the run ended before the pulse did.
Signal tdr_profile(const Recording& recording);

/// The voltage wave that leaves the model through a port, at the times of the record. After an early stop it
/// goes on with the predicted ring-down. Only for the excitation of a port.
Vector outgoing_wave(const Recording& recording, int port);

}  // namespace barywave
