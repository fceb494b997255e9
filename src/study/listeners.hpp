#pragma once

#include "barywave/analysis/results.hpp"
#include "io/snapshots.hpp"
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

  virtual void hear(const Engine& engine, const Recording& recording) = 0;
  virtual void drive_ended() {}
};

/// The power through a line probe, from running Fourier sums of the fields on its first and last layer.
class PowerListener final : public Listener {
 public:
  PowerListener(Rig& rig, int line, const Band& band);
  void hear(const Engine& engine, const Recording& recording) override;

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
  void hear(const Engine& engine, const Recording& recording) override;
  void drive_ended() override { done_ = true; }

  std::vector<FieldCut> cuts() const;

 private:
  std::vector<FieldCut> cuts_;
  int gauge_;
  Sparse components_;
  Vector squares_;
  int readings_ = 0;
  std::int64_t last_step_ = 0;
  bool done_ = false;
};

class SnapshotListener final : public Listener {
 public:
  SnapshotListener(Rig& rig, const Space& space, OutputFolder& folder, double interval);
  void hear(const Engine& engine, const Recording& recording) override;
  void drive_ended() override;

 private:
  const Space& space_;
  OutputFolder& folder_;
  double interval_;
  int e_gauge_, b_gauge_;
  int drives_ = 0;
  double next_time_;
  std::unique_ptr<SnapshotSeries> series_;
};

}  // namespace barywave
