#pragma once

#include "barywave/analysis/results.hpp"
#include "io/results/snapshots.hpp"
#include "physics/planar/signal_surface.hpp"
#include "solver/recording.hpp"

/// Things that look at whole fields after each batch of steps, where keeping every reading would be too much.
/// Each adds its samplers to the wiring, and so is made before the engine.
namespace barywave {

class Monitor {
 public:
  Monitor() = default;
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;
  virtual ~Monitor() = default;

  /// `copy` is the one of the engine that holds the recording's fields.
  virtual void sample(const Engine& engine, int copy, const Recording& recording) = 0;
  /// Once for each drive, in order, when all have ended.
  virtual void report(const Recording& recording, Results& results) = 0;
  /// All that it has heard, for a checkpoint.
  virtual void serialize(Archive& archive) = 0;
};

/// The power through a line probe, from running Fourier sums of the fields on its first and last layer.
class PowerMonitor final : public Monitor {
 public:
  PowerMonitor(Instrumentation& rig, int line, const Band& band);
  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;

  void serialize(Archive& archive) override { archive(e_, h_, stations_); }

  /// P / (V I*) at any frequencies. A mode has one such ratio, so a standing wave does not disturb it.
  Eigen::VectorXcd power_ratios(const std::vector<double>& frequencies) const;

 private:
  const DiscreteLineProbe& line_;
  std::vector<double> frequencies_;
  std::array<int, 2> layers_;
  std::array<std::vector<PowerTerm>, 2> terms_;  ///< by places in the samplers
  int e_sampler_, h_sampler_;
  Eigen::MatrixXcd e_, h_, stations_;
};

/// The strength of E on the planes through the middle of the space, during the first drive.
class FieldCutMonitor final : public Monitor {
 public:
  FieldCutMonitor(Instrumentation& rig, const Space& space);
  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override { archive(squares_, readings_, last_step_); }

 private:
  std::vector<FieldCut> cuts_;
  std::vector<SampledStencils> components_;
  std::vector<Vector> squares_;
  int readings_ = 0;
  std::int64_t last_step_ = 0;
};

/// A cut's polygons, and the stencils of all their components.
FieldCut picture_of(const PlaneCut& cut);
std::vector<Stencil> component_stencils(const PlaneCut& cut);

class ConductorVoltageMonitor final : public Monitor {
 public:
  ConductorVoltageMonitor(Instrumentation& rig, const Space& space, const SignalSurface& surface);

  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override { archive(history_.times, history_.voltages); }

 private:
  ConductorVoltages history_;
  int sampler_;
};

class SnapshotMonitor final : public Monitor {
 public:
  /// Ranks that write no files have no folder.
  SnapshotMonitor(Instrumentation& rig, const Space& space, OutputFolder* folder, double interval);
  void sample(const Engine& engine, int copy, const Recording& recording) override;
  void report(const Recording& recording, Results& results) override;
  void serialize(Archive& archive) override { archive(times_); }

 private:
  const Space& space_;
  double interval_;
  int e_sampler_, b_sampler_;
  std::vector<std::vector<double>> times_;  ///< for each drive
  std::unique_ptr<SnapshotWriter> writer_;
};

}  // namespace barywave
