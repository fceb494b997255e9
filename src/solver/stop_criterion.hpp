#pragma once

#include "analysis/resonances.hpp"
#include "barywave/analysis/results.hpp"
#include "solver/recording.hpp"

namespace barywave {

/// Decides when a drive's results have settled (docs/method.md, "When a run ends").
class StopCriterion {
 public:
  enum class State { running, settled, ringing, out_of_time };

  StopCriterion(const Case& description, const SpaceProperties& facts, const PulseExcitation& drive);

  /// Cheap to ask often: it looks closely only when the record has grown by a fifth.
  State judge(const Recording& recording);

  /// For a run of a given length, which was not judged as it went.
  State judge_once(const Recording& recording);

  /// A guess at the time at which the run will end.
  double expected_time(const Recording& recording) const;

  /// For a drive that looks for resonances: those that two records agreed on.
  std::vector<Resonance> resonances() const;

  void serialize(Archive& archive) {
    archive(next_look_, looks_, last_modes_, agreement_.confirmed, agreement_.complete);
  }

 private:
  /// The results at one moment.
  struct Look {
    double time = 0;
    double energy = 0;
    Eigen::MatrixXcd s;
    Eigen::MatrixXcd activity;

    void serialize(Archive& archive) { archive(time, energy, s, activity); }
  };

  State look_at_spectra(const Recording& recording);
  State look_at_modes(const Recording& recording, double share);
  bool died_away(const Recording& recording) const;

  Band band_;
  double tolerance_;
  bool lossless_;
  bool finds_modes_;
  double pulse_end_;
  double crossing_;  ///< the time that light takes across the space
  double next_look_;
  std::vector<Look> looks_;
  std::optional<std::vector<Mode>> last_modes_;
  Agreement agreement_;
};

}  // namespace barywave
