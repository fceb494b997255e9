// The stop criterion, which decides when the time stepping of one excitation may end. With the tolerance
// `solver.settle`, an excitation of ports or dipoles ends at the first of these:
//   1. The field energy has decayed to the square of the tolerance, relative to its peak.
//   2. The S-parameters and the spectra on the sample edges have stopped changing.
//   3. The energy stays constant, in a lossless resonance that does not affect the S-parameters.
//   4. The run has reached its greatest allowed length.
// A search for resonances ends when two successive lengths of the record give the same modes.
#pragma once

#include "analysis/resonances.hpp"
#include "barywave/analysis/results.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// The frequencies at which a run is checked for having settled. There may be fewer than in the results.
std::vector<double> checked_frequencies(const Band& band);

/// The time that light takes along the model's diagonal, in its slowest material.
double transit_time(const SpaceProperties& space);

class StopCriterion {
 public:
  /// Checkpoints store these values, so their order must not change.
  enum class State {
    running,
    settled,      ///< conditions 1 and 2
    ringing,      ///< condition 3
    out_of_time,  ///< the run ended before its results had settled
    continued,    ///< `EarlyStopping` ended the run, and predicted the rest of its ring-down
  };

  StopCriterion(const Band& band, const Solver& solver, const SpaceProperties& space,
                const PulseExcitation& excitation);

  /// The state of a run that ends by itself. It is cheap to call often, since the spectra or the modes are
  /// computed only when the record has grown by a fifth.
  State evaluate(const Recording& recording);

  /// The state at the end of a run with a fixed `solver.steps`, for which `evaluate` was never called.
  State evaluate_fixed_length(const Recording& recording);

  /// A guess at the simulated time at which the run will end, in seconds, for use while no trend is known.
  double expected_end_time() const;

  /// The latest change in the spectra, scaled so that `solver.settle` is its limit. It is only for display.
  std::optional<double> change() const { return change_; }

  /// The result of a search for resonances: the modes that two successive records agreed on.
  std::vector<Resonance> resonances() const;

  void serialize(Archive& archive) {
    archive(next_check_time_, checks_, last_modes_, agreement_.confirmed, agreement_.complete);
  }

 private:
  /// The results at one time, for comparison with later ones. The matrices have a column for each frequency.
  struct SpectrumCheck {
    double time = 0;
    double energy = 0;
    Eigen::MatrixXcd s;             ///< a row for each port; empty unless a port is driven
    Eigen::MatrixXcd edge_spectra;  ///< a row for each sample edge; kept for the latest check only

    void serialize(Archive& archive) { archive(time, energy, s, edge_spectra); }
  };

  bool energy_has_decayed(const Recording& recording) const;
  std::optional<double> change_since_last_check(const SpectrumCheck& now) const;
  bool rings_without_loss(const SpectrumCheck& now) const;
  double longest_allowed_time() const;

  State check_spectra(const Recording& recording);
  /// Finds the modes in the first `fraction` of the record after the pulse, and compares them with the last.
  State check_modes(const Recording& recording, double fraction);

  Band band_;
  double tolerance_;
  bool lossless_;
  bool finds_modes_;
  double pulse_end_;
  double transit_time_;
  double next_check_time_;
  std::vector<SpectrumCheck> checks_;
  std::optional<std::vector<Mode>> last_modes_;
  Agreement agreement_;
  std::optional<double> change_;
};

}  // namespace barywave
