#pragma once

#include "barywave/analysis/results.hpp"
#include "io/snapshots.hpp"
#include "physics/signal_surface.hpp"
#include "study/recording.hpp"

/// Things that look at whole fields after each batch of steps, where keeping every reading would be too much.
/// Each adds its gauges to the wiring, and so is made before the engine.
namespace barywave {

class Listener {
 public:
  Listener() = default;
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;
  virtual ~Listener() = default;

  /// `copy` is the one of the engine that holds the recording's fields.
  virtual void hear(const Engine& engine, int copy, const Recording& recording) = 0;
  /// Once for each drive, in order, when all have ended.
  virtual void report(const Recording& recording, Results& results) = 0;
  /// All that it has heard, for a checkpoint.
  virtual void keep(Archive& archive) = 0;
};

/// The power through a line probe, from running Fourier sums of the fields on its first and last layer.
class PowerListener final : public Listener {
 public:
  PowerListener(Rig& rig, int line, const Band& band);
  void hear(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;

  void keep(Archive& archive) override { archive(e_, h_, stations_); }

  /// P / (V I*) at any frequencies. A mode has one such ratio, so a standing wave does not disturb it.
  Eigen::VectorXcd power_ratios(const std::vector<double>& frequencies) const;

 private:
  const RiggedLine& line_;
  std::vector<double> frequencies_;
  std::array<int, 2> layers_;
  std::array<std::vector<PowerTerm>, 2> terms_;  ///< by places in the gauges
  int e_gauge_, h_gauge_;
  Eigen::MatrixXcd e_, h_, stations_;
};

/// The strength of E on the planes through the middle of the space, during the first drive.
class CutListener final : public Listener {
 public:
  CutListener(Rig& rig, const Space& space);
  void hear(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void keep(Archive& archive) override { archive(squares_, readings_, last_step_); }

 private:
  std::vector<FieldCut> cuts_;
  std::vector<GaugedTaps> components_;
  std::vector<Vector> squares_;
  int readings_ = 0;
  std::int64_t last_step_ = 0;
};

/// A cut's polygons, and the taps of all their components.
FieldCut picture_of(const Cut& cut);
std::vector<Tap> component_taps(const Cut& cut);

class ConductorListener final : public Listener {
 public:
  ConductorListener(Rig& rig, const Space& space, const SignalSurface& surface);

  void hear(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void keep(Archive& archive) override { archive(history_.times, history_.voltages); }

 private:
  ConductorVoltages history_;
  int gauge_;
};

class SnapshotListener final : public Listener {
 public:
  /// Ranks that write no files have no folder.
  SnapshotListener(Rig& rig, const Space& space, OutputFolder* folder, double interval);
  void hear(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void keep(Archive& archive) override { archive(times_); }

 private:
  const Space& space_;
  double interval_;
  int e_gauge_, b_gauge_;
  std::vector<std::vector<double>> times_;  ///< for each drive
  std::unique_ptr<SnapshotWriter> writer_;
};

}  // namespace barywave
