#pragma once

#include "solver/monitors/monitors.hpp"

/// From a drive's recording to results.
namespace barywave {

/// Every port's and probe's signal and spectrum.
Response response_of(const Recording& recording, const std::vector<double>& frequencies);

/// The ports' voltages and the probes' readings, thinned to what a picture can show.
std::vector<Signal> readings_so_far(const Recording& recording);

/// The peaks of the point, voltage and current probes.
std::map<std::string, double> probe_peaks(const Recording& recording);

/// From the recording of the line's own port. Doubts about the figures are added to `warnings`.
LineResult line_result(const Recording& recording, const DiscreteLineProbe& line, const PowerMonitor& power,
                       const std::vector<double>& frequencies, std::vector<std::string>& warnings);

}  // namespace barywave
