// Turns the recording of one excitation into the named time signals and spectra of its ports and probes.
#pragma once

#include "barywave/analysis/results.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// The pulse, and the signal and spectrum of every port and probe.
Response response_of(const Recording& recording, const std::vector<double>& frequencies);

/// The ports' voltages and the probes' signals so far, thinned out for a live plot, and without spectra.
std::vector<Signal> readings_so_far(const Recording& recording);

/// The peak values of the voltage, current and point probes, under keys such as "NAME.v_peak". For a point
/// probe they are the peaks of |E| and |H|.
std::map<std::string, double> probe_peaks(const Recording& recording);

}  // namespace barywave
