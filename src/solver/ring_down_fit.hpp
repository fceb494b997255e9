// Fits one ring-down to the port voltages and the sample edges of the excitations that are stepped together,
// and measures how far it can be trusted. All of them share their poles, which keeps S reciprocal.
#pragma once

#include "analysis/ring_down.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// The recordings of port excitations that are stepped together, and so have the same length and pulse.
using RecordingGroup = std::vector<const Recording*>;

/// Samples are counted in batches. The fit is made to those from `first` to `fitted_end`. Those from there to
/// `end`, the length of the record, are held back to test its prediction.
struct FitWindow {
  Eigen::Index first = 0;
  Eigen::Index fitted_end = 0;
  Eigen::Index end = 0;

  void serialize(Archive& archive) { archive(first, fitted_end, end); }
};

/// The signals of both members are those of the first recording, then those of the second, and so on.
struct RingDownFit {
  FitWindow window;
  RingDown ports;  ///< the port voltages, valid from the end of the fitted samples on
  RingDown edges;  ///< the voltages on the sample edges

  void serialize(Archive& archive) { archive(window, ports, edges); }
};

/// The number of samples that were taken before the pulse had become negligible.
Eigen::Index samples_during_pulse(const Recording& recording);

/// `tolerance` is `solver.settle`, here and below.
RingDownFit fit_group(const RecordingGroup& group, const FitWindow& window, const Band& band,
                      double tolerance);

/// The largest error of the fit on the recorded samples that follow those it was fitted to, as a multiple of
/// the error that is allowed.
double prediction_error(const RecordingGroup& group, const RingDownFit& fit, double tolerance);

/// The largest difference between the S-parameters that two fits give.
double change_in_s(const RecordingGroup& group, const RingDownFit& earlier, const RingDownFit& later,
                   const std::vector<double>& frequencies);

/// The same for the spectra on the sample edges, relative to the largest of them at each frequency.
double change_in_fields(const RecordingGroup& group, const RingDownFit& earlier, const RingDownFit& later,
                        const std::vector<double>& frequencies);

}  // namespace barywave
