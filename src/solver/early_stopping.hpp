// Early stopping, which ends the excitations of ports while they still ring. After the pulse every signal is
// a sum of damped sinusoids, so a fit of their poles supplies the rest of each Fourier transform.
//
// A fit is made whenever the record has grown by a fifth. The run ends when two successive fits give the same
// S-parameters and fields, and each has predicted samples that it was not fitted to. Agreement alone is not
// enough: two failed fits can agree, and so can two that have not yet seen an echo.
//
// It runs beside the stop criterion, which still ends a run whose fits never pass.
#pragma once

#include "solver/monitors/running_dft.hpp"
#include "solver/ring_down_fit.hpp"
#include "solver/time_loop.hpp"

namespace barywave {

/// Whether the case asks for early stopping, and all of its results can be continued. Probes and snapshots
/// cannot, since their time signals are results in themselves.
bool allows_early_stopping(const Case& description);

/// Whether the default pulse covers all frequencies from DC to the top of the band, in place of a narrow band
/// around a carrier. It is up to six times shorter, and a run that stops early is little longer than its
/// pulse.
bool shortens_default_pulse(const Case& description);

class EarlyStopping {
 public:
  /// Tells the monitors' transforms to keep their latest samples, from which they are continued.
  EarlyStopping(const Case& description, const SpaceProperties& space, const Monitors& monitors, int copies);

  /// Called after each batch with the runs that are stepped together. If their ring-down can be predicted, it
  /// completes their recordings and the monitors' transforms, and sets their state to `continued`.
  void after_batch(std::span<ExcitationRun> runs);

  /// Whether runs that have met the stop criterion must go on, because their ports show a slow tail or S
  /// still depends on the taper.
  bool prolongs(std::span<const ExcitationRun> runs) const;

  /// The latest estimate of the error from ending these runs, scaled so that `solver.settle` is its limit.
  std::optional<double> change(std::span<const ExcitationRun> runs) const;

  /// All that is needed to go on with unfinished runs. A checkpoint stores it with the fields.
  void serialize(Archive& archive);

 private:
  /// What is known about the runs that are being stepped.
  struct GroupState {
    int first_excitation = -1;  ///< identifies the group
    std::optional<RingDownFit> last_fit;
    std::optional<double> change;
    double prolonged_until = 0;  ///< the simulated time at which to estimate the error in S again
    double latest_end = 0;       ///< the limit of that prolongation; zero until the stop criterion is met
  };

  bool is_current(std::span<const ExcitationRun> runs) const;
  Eigen::Index samples_at_last_fit() const;
  FitWindow window_for(const Recording& recording) const;
  bool is_fit_due(const Recording& recording) const;
  /// Makes a new fit, and returns whether it passes all the tests.
  bool fit_and_test(const RecordingGroup& group);
  void continue_runs(std::span<ExcitationRun> runs);
  void prolong_if_inaccurate(const RecordingGroup& group);

  Band band_;
  double tolerance_;
  double transit_time_;
  int cells_;
  int copies_;  ///< of the fields, which the engine steps together
  std::vector<RunningDft*> transforms_;
  std::vector<double> field_frequencies_;  ///< those of all the transforms
  Eigen::Index longest_window_;            ///< in samples
  GroupState state_;
};

}  // namespace barywave
